import type { RowCounter } from '../contracts/row-counts.ts';
import { asBuffer } from '../formats/bytes.ts';
import { decodeText } from '../formats/text/decode.ts';
import type { RowBatch } from './batch.ts';
import type { RowCleaner } from './clean.ts';
import type { Field } from './fields.ts';
import { recordJoiner } from './records.ts';
import { createScanner } from './scanner.ts';

type Runs = AsyncIterable<Uint8Array>;

interface TabbedFile {
  cleaner: RowCleaner;
  counter: RowCounter;
  batch: RowBatch;
  fields: readonly Field[];
  plain?: boolean;
}

/** Reads rows between tabs: with the kernel where it can, and else with the plain code. */
export async function readTabbed(runs: Runs, { cleaner, counter, batch, fields, plain }: TabbedFile): Promise<void> {
  const { headerLine, shape } = cleaner.layout;
  const wraps = shape.kind === 'gkg';

  function unusual(record: Buffer): void {
    const { resaved, widths } = cleaner.layout;
    const lines = (resaved ? decodeText(record) : record.toString()).slice(0, -1).split('\n');
    const isWhole = widths.includes((lines[0] as string).split('\t').length);
    const wrapped = isWhole && lines.slice(1).some((line) => line.trim() !== '');
    const first = counter.lines + 1;
    counter.lines += lines.length;
    for (const [index, text] of (wrapped ? [lines.join('\n').replaceAll('\r\n', '\n')] : lines).entries()) {
      if (first + index <= headerLine) continue;
      const cells = resaved ? text.split('\t').map(unquote) : text.split('\t');
      cleaner.add({
        cells,
        line: first + index,
        text: () => text.trimEnd(),
        repair: wrapped ? 'line_break' : undefined,
      });
    }
  }

  const scan = createScanner(batch, fields, wraps, {
    unusual,
    // The kernel knows only empty cells as null.
    scannable: () =>
      plain || cleaner.layout.nullWords || counter.lines < headerLine || !cleaner.isSettled
        ? undefined
        : cleaner.layout,
    scanned(rows) {
      counter.lines += rows;
      cleaner.addScanned(rows);
    },
  });
  const records = wraps ? recordJoiner(scan) : undefined;
  for await (const run of runs) (records?.push ?? scan)(asBuffer(run));
  records?.finish();
}

/** Spreadsheets quote a cell that holds a comma or a quote even between tabs. */
function unquote(cell: string): string {
  return /^\s*"(.*)"\s*$/s.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell;
}
