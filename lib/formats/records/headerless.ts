/** For files that may have no header. Columns are found by name if a header names them, and are otherwise in order. */
import { FileError } from '../../contracts/errors.ts';
import type { CsvRow } from '../csv/dialect.ts';
import { columnKey, columnName } from '../csv/names.ts';
import type { CsvRecord } from '../csv/record.ts';
import { parseDecimal } from '../text/values.ts';
import type { Layout, RecordFormat } from './format.ts';

type Cells = readonly string[];

/** A row of data rates as high as a full header, or the comma in a time such as `17:10:52,834` would pass for the delimiter. */
export function rateHeaderless(cells: Cells, format: RecordFormat): number {
  return cellsBeforeData(cells, format) === undefined ? namesKnownIn(cells, format) : format.fields.length;
}

export function headerlessLayout(firstRows: readonly CsvRow[], format: RecordFormat): Layout {
  const firstData = firstRows.findIndex(({ cells }) => cellsBeforeData(cells, format) !== undefined);
  const header = (firstData < 0 ? firstRows : firstRows.slice(0, firstData)).find((row) => isHeader(row, format));
  if (header) return layoutUnder(header, format);
  const first = cellsBeforeData(firstRows[firstData]?.cells ?? [], format) ?? 0;
  return { line: 0, names: [], width: first + format.fields.length, cells: format.fields.map((_, at) => first + at) };
}

/** The layout that a row further down starts, if it is a header. Asked only of rows that cannot be read. */
export function laterHeaderlessLayout(row: CsvRow, format: RecordFormat): Layout | undefined {
  return namesKnownIn(row.cells, format) >= 2 && isHeader(row, format) ? layoutUnder(row, format) : undefined;
}

/** With commas for delimiters and no quotes, `17:10:52,834` comes as two cells. Joins them, and says whether it did. */
export function joinSplitTime(record: CsvRecord, { width, cells }: Layout, { fields }: RecordFormat): boolean {
  const time = cells[fields.findIndex(({ type }) => type === 'timestamp')];
  if (time === undefined || record.count !== width + 1 || !/^\d{3}$/.test(record.text(time + 1))) return false;
  record.starts.copyWithin(time + 1, time + 2, record.count);
  record.ends.copyWithin(time, time + 1, record.count);
  record.count--;
  return true;
}

function layoutUnder({ cells, line }: CsvRow, format: RecordFormat): Layout {
  for (const { name, type } of format.fields) {
    const times = cells.filter((cell) => type === 'timestamp' && format.headerless?.[name]?.name.test(columnKey(cell)));
    // A day taken without its time of day would put every row at midnight.
    if (times.length > 1) {
      throw new FileError(`has the columns ${times.join(' and ')}. Give it one that holds both the day and the time.`);
    }
  }
  const names = cells.slice(0, cells.findLastIndex(Boolean) + 1);
  return { line, names, width: names.length, cells: placesIn(cells, format) };
}

/** Finds each field by its name, or by a word in its name, or else by the usual order if the others keep to it. */
function placesIn(header: Cells, format: RecordFormat): number[] {
  const fieldNames = format.fields.map(({ name }) => name);
  const found = placesByName(header, format);
  const named = header.flatMap((name, place) => (name === '' ? [] : place));
  const unclaimed = () => named.filter((place) => !found.includes(place));
  for (const [name, { hint }] of Object.entries(format.headerless ?? {})) {
    const [hinted, ...others] = unclaimed().filter((place) => hint.test(columnName(header[place] ?? '')));
    const field = fieldNames.indexOf(name);
    if (found[field] === -1 && others.length === 0) found[field] = hinted ?? -1;
  }
  if (!found.includes(-1)) return found;
  const rest = unclaimed();
  if (rest.length > 1 && found.some((place, field) => place >= 0 && place !== named[field])) {
    const names = rest.map((place) => JSON.stringify(header[place]?.slice(0, 40))).join(', ');
    const wanted = `${fieldNames.slice(0, -1).join(', ')} and ${fieldNames.at(-1)}`;
    throw new FileError(
      `has its columns in an unusual order, and the names ${names} do not say which is which. Name them ${wanted}.`,
    );
  }
  return found.map((place) => (place < 0 ? (rest.shift() ?? 0) : place));
}

function placesByName(cells: Cells, { fields, headerless }: RecordFormat): number[] {
  const keys = cells.map(columnKey);
  return fields.map(({ name }) => keys.findIndex((key) => headerless?.[name]?.name.test(key)));
}

function namesKnownIn(cells: Cells, format: RecordFormat): number {
  return placesByName(cells, format).filter((place) => place >= 0).length;
}

/** All the known names, or as many others: in another language, or the numbers that pandas gives to unnamed columns. */
function isHeader({ cells }: CsvRow, format: RecordFormat): boolean {
  const names = cells.filter(Boolean);
  const areNames = names.every((name, at) => name === String(at)) || names.every((name) => /^\D+\d?$/.test(name));
  return namesKnownIn(cells, format) === format.fields.length || (names.length === format.fields.length && areNames);
}

/** 0 for a row of data, 1 for one after the row number that pandas and R put first, and nothing for any other row. */
function cellsBeforeData(cells: Cells, { fields }: RecordFormat): number | undefined {
  const looksLikeData = (first: number) =>
    fields.every(({ type }, field) => {
      const cell = cells[first + field];
      if (cell === undefined || type === 'text') return cell !== undefined;
      if (type === 'timestamp') return /\d:\d|\d{8}/.test(cell);
      return type === 'date' ? /\d\W.*\d|\d{8}/.test(cell) : !Number.isNaN(parseDecimal(cell));
    });
  return /^\d{1,7}$/.test(cells[0] ?? '') && looksLikeData(1) ? 1 : looksLikeData(0) ? 0 : undefined;
}
