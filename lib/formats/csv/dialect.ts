import { asBuffer } from '../bytes.ts';
import { LF } from '../text/text-form.ts';
import type { CsvRecord } from './record.ts';
import { CsvScanner } from './scanner.ts';

/** A record with its cells as strings. `broken` is a line whose quote never closes, and has no cells. */
export type CsvRow = { line: number; cells: string[]; broken: boolean };

/** How well a row fits what a job expects, such as the number of its columns that the row names. 0 is not at all. */
export type Rating = (cells: readonly string[]) => number;

export interface Dialect {
  delimiter: string;
  /** The file's first line is Excel's `sep=;`. */
  declared: boolean;
  /** The first rows, among which is the header if there is one. */
  firstRows: CsvRow[];
}

/** A tie goes to the earlier, as commas also turn up in numbers and times. */
const DELIMITERS = ['\t', ';', '|', ','];
const FIRST_ROWS = 50;

/** The delimiter that `start` declares, or else gives the best-fitting row, or else the most rows of one width. */
export function dialectOf(start: Uint8Array, rate: Rating = () => 0): Dialect {
  const declared = /^"?sep=([^"\r\n])"?[,;\t ]*\r?\n/i.exec(asBuffer(start).toString('latin1', 0, 256))?.[1];
  if (declared) return { delimiter: declared, declared: true, firstRows: rowsOf(start, declared, FIRST_ROWS).slice(1) };
  const tried = DELIMITERS.map((delimiter) => {
    const firstRows = rowsOf(start, delimiter, FIRST_ROWS);
    const best = Math.max(0, ...firstRows.map((row) => rate(row.cells)));
    return { delimiter, declared: false, firstRows, best, regular: regularity(firstRows) };
  });
  return tried.reduce((leader, next) =>
    (next.best - leader.best || next.regular - leader.regular) > 0 ? next : leader,
  );
}

/** The first `limit` rows of `start`, which is whole lines. */
export function rowsOf(start: Uint8Array, delimiter: string, limit = Number.POSITIVE_INFINITY): CsvRow[] {
  const rows: CsvRow[] = [];
  const scanner = new CsvScanner(delimiter, (record) => rows.length < limit && rows.push(rowOf(record)));
  for (let at = 0; at < start.length && rows.length < limit; ) {
    const end = start.indexOf(LF, at + 8192) + 1 || start.length;
    scanner.push(start.subarray(at, end));
    at = end;
  }
  scanner.finish();
  return rows;
}

export function rowOf(record: CsvRecord): CsvRow {
  return { line: record.line, cells: record.cells(), broken: record.broken };
}

function regularity(rows: readonly CsvRow[]): number {
  const delimiters = new Map<number, number>();
  for (const { cells } of rows) delimiters.set(cells.length, (delimiters.get(cells.length) ?? 0) + cells.length - 1);
  return Math.max(0, ...delimiters.values());
}
