import { asBuffer } from '../bytes.ts';
import { peek, wholeLines, windowText } from '../text/lines.ts';
import { LF, returnsToFeeds, textFormOf } from '../text/text-form.ts';
import { type CsvRow, type Dialect, dialectOf, type Rating, rowOf } from './dialect.ts';
import { CsvScanner, certainRecordStart, type Visit } from './scanner.ts';

export type { CsvRow } from './dialect.ts';

/** How much of a file's start shows its dialect, its header, and how it spells dates and numbers. */
const START_BYTES = 512 * 1024;

/** A CSV file, or a piece of one. */
export interface CsvFile extends Dialect {
  /** Whole lines from the start of the file, the same for every piece. */
  start: Buffer;
  /** This piece is the file's first, so that its line numbers are the file's. */
  isFirst: boolean;
  /** Visits each record that is not empty, past the file's first `skipLines`. Returns the lines in the piece. */
  read(skipLines: number, visit: Visit): Promise<number>;
}

export async function openCsv(
  input: { chunks: AsyncIterable<Uint8Array>; head?: Uint8Array },
  rate?: Rating,
): Promise<CsvFile> {
  const { start, runs } = await startAndRuns(input.chunks, input.head);
  const dialect = dialectOf(start, rate);
  const isFirst = !input.head;
  async function read(skipLines: number, visit: Visit): Promise<number> {
    const skipped = isFirst ? Math.max(skipLines, Number(dialect.declared)) : 0;
    const scanner = new CsvScanner(dialect.delimiter, (record) => record.line > skipped && visit(record));
    for await (const run of runs) scanner.push(run);
    scanner.finish();
    return scanner.lines;
  }
  return { ...dialect, start, isFirst, read };
}

/** Every row that is not empty, titles and headers too, with its cells as strings, in batches. */
export async function* csvRows(chunks: AsyncIterable<Uint8Array>, delimiter?: string): AsyncGenerator<CsvRow[]> {
  const { start, runs } = await startAndRuns(chunks);
  const dialect = delimiter ? { delimiter, declared: false } : dialectOf(start);
  const rows: CsvRow[] = [];
  const scanner = new CsvScanner(dialect.delimiter, (record) => {
    if (record.line > 1 || !dialect.declared) rows.push(rowOf(record));
  });
  for await (const run of runs) {
    scanner.push(run);
    yield rows.splice(0);
  }
  scanner.finish();
  yield rows;
}

/** For `Recipe.findRecordStart`, with the `rate` that the job gives `openCsv`. */
export function findCsvRecordStart(head: Uint8Array, window: Uint8Array, rate?: Rating): number | undefined {
  const text = windowText(head, window);
  return text && certainRecordStart(text, dialectOf(startOfHead(head), rate).delimiter);
}

async function startAndRuns(chunks: AsyncIterable<Uint8Array>, head?: Uint8Array) {
  if (head) return { start: startOfHead(head), runs: wholeLines(chunks, head) };
  const { start, all } = await peek(wholeLines(chunks), START_BYTES);
  return { start: firstLines(start), runs: all };
}

/** A file with later pieces is never UTF-16. */
function startOfHead(head: Uint8Array): Buffer {
  const { markLength, bareReturns } = textFormOf(head);
  const text = head.subarray(markLength, markLength + START_BYTES + 1);
  return firstLines(bareReturns ? returnsToFeeds(text) : text);
}

function firstLines(text: Uint8Array): Buffer {
  return Buffer.from(text.subarray(0, asBuffer(text).lastIndexOf(LF, START_BYTES - 1) + 1));
}
