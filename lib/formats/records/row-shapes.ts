/** Tells rows from other lines by their look, where the syntax of CSV alone would misread them. */
import { isUtf8 } from 'node:buffer';
import type { CsvRow, Dialect } from '../csv/dialect.ts';
import { CsvRecord } from '../csv/record.ts';
import { splitLines } from '../text/lines.ts';
import { parseTime } from '../text/times.ts';
import { isMissing, parseNumber, splitCurrency } from '../text/values.ts';
import type { Field, Layout } from './format.ts';

/** Whether cells have the width of the layout, and something like a date or a number wherever one belongs. */
export function looksLikeRow(cells: readonly string[], layout: Layout, fields: readonly Field[]): boolean {
  if (cells.length < layout.width || cells.slice(layout.width).some(Boolean)) return false;
  return fields.every(({ type }, field) => {
    const text = cells[layout.cells[field] ?? -1] ?? '';
    if (type === 'text' || isMissing(text)) return true;
    const values =
      type === 'date' || type === 'timestamp'
        ? (['dmy', 'mdy'] as const).map((order) => parseTime(text, order, (year) => 2000 + year))
        : [parseNumber(splitCurrency(text)?.number ?? text, 'point')];
    return !values.every(Number.isNaN);
  });
}

/**
 * Whether rows start with a name that the header lacks, as R's `write.table` has them. Rows with a cell too many at
 * their end look the same, so it is `likely` and no more where neither the types nor R's quotes tell the two apart.
 */
export function rowNamesUnder(layout: Layout, dialect: Dialect, start: Buffer, fields: readonly Field[]) {
  const rows = dialect.firstRows.filter(({ line, broken }) => line > layout.line && !broken);
  const wider = rows.filter(({ cells }) => cells.length === layout.width + 1);
  if (wider.length * 2 <= rows.length || !wider.some(({ cells }) => cells.at(-1))) return undefined;
  if (new Set(wider.map(({ cells }) => cells[0])).size * 2 <= wider.length) return undefined;
  const fitting = (under: Layout) =>
    wider.filter(({ cells }) => looksLikeRow(cells.slice(0, under.width), under, fields)).length;
  const [shifted, unshifted] = [fitting(withRowNames(layout)), fitting(layout)];
  if (shifted * 2 <= wider.length || shifted < unshifted) return undefined;
  const isQuoted = wider.slice(0, 3).every(({ cells }) => start.includes(`\n"${cells[0]}"`));
  const isCounted = wider.every(({ cells }, at) => cells[0] === String(at + 1));
  if (unshifted * 2 < shifted || (isQuoted && isCounted)) return 'certain';
  // An unquoted decimal comma also makes a cell too many.
  return isQuoted || (isCounted && dialect.delimiter !== ',') ? 'likely' : undefined;
}

/** The layout with a first cell that the header does not name. */
export function withRowNames({ line, names, width, cells }: Layout): Layout {
  return { line, names: ['', ...names], width: width + 1, cells: cells.map((cell) => (cell < 0 ? cell : cell + 1)) };
}

/** One line as a record. If a quote stays open to its end, it is `broken`. */
export function recordOfLine(line: Buffer, number: number, delimiter: string, backslashes: boolean): CsvRecord {
  const record = new CsvRecord(delimiter, backslashes);
  if (record.scan(line, 0) < 0) record.breakAt(line, 0);
  else record.decode(isUtf8(line));
  record.line = number;
  return record;
}

/**
 * The lines of a record whose quoted cell may have swallowed rows: two stray quotes, lines apart, make one valid
 * record of all that lies between. `areRows` if its first line and most others are rows, as their types show.
 */
export function swallowedRows(record: CsvRecord, layout: Layout, dialect: Dialect, fields: readonly Field[]) {
  const { delimiter, backslashes } = dialect;
  const lines = splitLines(record.source()).map((line, at) =>
    recordOfLine(line, record.line + at, delimiter, backslashes),
  );
  const cellsOf = (line: CsvRecord): CsvRow['cells'] =>
    line.broken
      ? line
          .raw()
          .replace(/"[^"]*"/g, '')
          .split(delimiter)
      : line.cells();
  const typed = layout.cells.filter((cell, field) => cell >= 0 && fields[field]?.type !== 'text');
  const alike = lines.map(cellsOf).map((cells) => {
    const filled = typed.filter((cell) => !isMissing(cells[cell] ?? '')).length;
    // Two lines are little to go by.
    const enough = lines.length > 2 ? Math.min(1, typed.length) : typed.length;
    return filled >= enough && looksLikeRow(cells, layout, fields);
  });
  const count = alike.filter(Boolean).length;
  const areMost = count * 2 > lines.length;
  const areRows = typed.length > 0 && alike[0] === true && areMost;
  const isDoubtful = typed.length > 0 ? alike.slice(1, -1).includes(true) : areMost && count * layout.width > 4;
  return areRows || isDoubtful ? { lines, count, areRows } : undefined;
}
