import { FileError } from '../../contracts/errors.ts';
import { LIMITS } from '../../contracts/limits.ts';
import { asBuffer } from '../bytes.ts';
import { LF } from '../text/text-form.ts';
import type { CsvRecord } from './record.ts';
import { CsvScanner } from './scanner.ts';

/** A record with its cells as strings. `broken` is a line whose quote never closes, and has no cells. */
export type CsvRow = { line: number; cells: string[]; broken: boolean };

/** How well a row fits what a job expects, such as the number of its columns that the row names. 0 is not at all. */
export type Rating = (cells: readonly string[]) => number;

export interface Dialect {
  /** Of the rows. */
  delimiter: string;
  /** Set where the header has another: someone typed it above the rows of a tabbed file. */
  headerDelimiter?: string;
  /** Quoted cells spell a quote as `\"`. */
  backslashes: boolean;
  /** The file's first line is Excel's `sep=;`. */
  declared: boolean;
  /** The first rows, among which is the header if there is one. */
  firstRows: CsvRow[];
}

type Syntax = Pick<Dialect, 'delimiter'> & { backslashes?: boolean };

/** A tie goes to the earlier, as commas also turn up in numbers and times. */
const DELIMITERS = ['\t', ';', '|', ','];
const FIRST_ROWS = 50;

/** The delimiter that `start` declares, or else gives the best-fitting row, or else the most rows of one width. */
export function dialectOf(start: Uint8Array, rate: Rating = () => 0): Dialect {
  const declared = /^"?sep=([^"\r\n])"?[,;\t ]*\r?\n/i.exec(asBuffer(start).toString('latin1', 0, 256))?.[1];
  const tried = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const rows = rowsOf(start, delimiter, FIRST_ROWS).slice(declared ? 1 : 0);
    const ratings = rows.map((row) => rate(row.cells));
    const best = Math.max(0, ...ratings);
    return { delimiter, rows, best, header: rows[ratings.indexOf(best)], regular: regularity(rows) };
  });
  const { header, best, ...chosen } = tried.reduce((leader, next) =>
    (next.best - leader.best || next.regular - leader.regular) > 0 ? next : leader,
  );
  const fitsHeader = ({ rows }: { rows: CsvRow[] }) => header !== undefined && shareAsWideAs(header, rows) >= 0.5;
  const isSplit = best > 0 && (header?.cells.length ?? 0) > 1;
  const other = isSplit && !fitsHeader(chosen) ? tried.find(fitsHeader) : undefined;
  const { delimiter, rows } = other ?? chosen;
  const backslashes = escapesByBackslash(start, delimiter);
  const firstRows = backslashes ? rowsOf(start, delimiter, FIRST_ROWS, true).slice(declared ? 1 : 0) : rows;
  refuseIfTooWide(start, delimiter, header?.line);
  return {
    delimiter,
    headerDelimiter: other && chosen.delimiter,
    backslashes,
    declared: declared !== undefined,
    firstRows: other ? firstRows.map((row) => (row.line === header?.line ? header : row)) : firstRows,
  };
}

/** The first `limit` rows of `start`, which is whole lines. */
export function rowsOf(
  start: Uint8Array,
  delimiter: string,
  limit = Number.POSITIVE_INFINITY,
  backslashes = false,
): CsvRow[] {
  const rows: CsvRow[] = [];
  visitRecords(start, { delimiter, backslashes }, (record) => rows.length < limit && rows.push(rowOf(record)) < limit);
  return rows;
}

export function rowOf(record: CsvRecord): CsvRow {
  return { line: record.line, cells: record.cells(), broken: record.broken };
}

/** Visits the records of `start`, which is whole lines, until `visit` returns false. */
export function visitRecords(start: Uint8Array, syntax: Syntax, visit: (record: CsvRecord) => boolean): void {
  let wanted = true;
  const whileWanted = (record: CsvRecord) => {
    wanted &&= visit(record);
  };
  const scanner = new CsvScanner(syntax.delimiter, whileWanted, syntax.backslashes);
  for (let at = 0; at < start.length && wanted; ) {
    const end = start.indexOf(LF, at + 8192) + 1 || start.length;
    scanner.push(start.subarray(at, end));
    at = end;
  }
  if (wanted) scanner.finish();
}

function regularity(rows: readonly CsvRow[]): number {
  const delimiters = new Map<number, number>();
  for (const { cells } of rows) delimiters.set(cells.length, (delimiters.get(cells.length) ?? 0) + cells.length - 1);
  return Math.max(0, ...delimiters.values());
}

function shareAsWideAs(header: CsvRow, rows: readonly CsvRow[]): number {
  const below = rows.filter(({ line, cells }) => line > header.line && cells.join() !== header.cells.join());
  return below.filter(({ cells }) => cells.length === header.cells.length).length / below.length;
}

/** `"C:\dir\"` is a whole cell in RFC 4180, so `\"` is an escape only if that makes fewer records faulty. */
function escapesByBackslash(start: Uint8Array, delimiter: string): boolean {
  if (!asBuffer(start).includes('\\"')) return false;
  function soundRecords(backslashes: boolean): number {
    const byWidth = new Map<number, number>();
    visitRecords(start, { delimiter, backslashes }, ({ broken, misquoted, count }) => {
      if (!broken && !misquoted) byWidth.set(count, (byWidth.get(count) ?? 0) + 1);
      return true;
    });
    return Math.max(0, ...byWidth.values());
  }
  return soundRecords(true) > soundRecords(false);
}

/** One such row further down is only a row with too many cells. */
function refuseIfTooWide(start: Uint8Array, delimiter: string, headerLine = 1): void {
  visitRecords(start, { delimiter }, ({ tooWide, line }) => {
    if (!tooWide || line > headerLine) return line < headerLine;
    const most = LIMITS.columns.toLocaleString('en-US');
    throw new FileError(`has over ${most} columns, which is the limit. Export only the columns that the job reads.`);
  });
}
