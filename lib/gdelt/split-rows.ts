import type { RowCounter } from '../contracts/row-counts.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { CsvRecord } from '../formats/csv/record.ts';
import { decodeText } from '../formats/text/decode.ts';
import type { RowBatch } from './batch.ts';
import type { RawRow, RowCleaner } from './clean.ts';
import type { Field } from './fields.ts';
import { isDate } from './header.ts';
import type { Layout } from './layout.ts';
import { wholeRecords } from './records.ts';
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
  for await (const run of wraps ? wholeRecords(runs) : runs) scan(asBuffer(run));
}

/** Spreadsheets quote a cell that holds a comma or a quote even between tabs. */
function unquote(cell: string): string {
  return /^\s*"(.*)"\s*$/s.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell;
}

/** Reads rows between commas, semicolons or bars, where quotes have their meaning. */
export async function readDelimited(runs: Runs, cleaner: RowCleaner, counter: RowCounter): Promise<void> {
  const { CsvScanner } = await import('../formats/csv/scanner.ts');
  const { rowsOf } = await import('../formats/csv/dialect.ts');
  const { delimiter, headerLine, backslashes } = cleaner.layout;

  /** Two stray quotes make one cell of all the rows between them. Those are read line by line instead. */
  function rowsWithin(record: CsvRecord): RawRow[] | undefined {
    const lines = record
      .raw()
      .split('\n')
      .map((text, index) => ({
        cells: rowsOf(Buffer.from(`${text}\n`), delimiter, 1, backslashes)[0]?.cells ?? (text.trim() ? [] : ['']),
        line: record.line + index,
        text: () => text.trimEnd(),
      }));
    return lines.slice(1).some(({ cells }) => looksLikeRow(cells, cleaner.layout)) ? lines : undefined;
  }

  function visit(record: CsvRecord): void {
    counter.lines = record.line + record.lineCount - 1;
    const declaration = record.line === 1 && /^"?sep=/i.test(record.raw());
    if (record.line <= headerLine || declaration) return;
    const [width = 0] = cleaner.layout.widths;
    const cells = cleaner.isSettled && record.hasWidth(width) ? record.cells().slice(0, width) : record.cells();
    const swallowed = record.lineCount > 1 ? rowsWithin(record) : undefined;
    for (const row of swallowed ?? [{ cells, line: record.line, text: () => record.raw() }]) cleaner.add(row);
  }

  const scanner = new CsvScanner(delimiter, visit, backslashes);
  for await (const run of runs) scanner.push(run);
  scanner.finish();
  counter.lines = scanner.lines;
}

function looksLikeRow(cells: readonly string[], { shape, places, widths }: Layout): boolean {
  return widths.includes(cells.length) && isDate(cells[places.get(shape.columns[1] as string) ?? -1]);
}
