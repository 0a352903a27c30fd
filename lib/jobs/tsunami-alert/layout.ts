import { FileError } from '../../contracts/errors.ts';
import type { CsvRow } from '../../formats/csv/dialect.ts';
import { columnKey, columnName } from '../../formats/csv/names.ts';
import type { Layout, RecordFormat } from '../../formats/records/format.ts';
import { parseDecimal } from '../../formats/text/values.ts';

const TIME_NAME = /^(?:time|timestamp|ts|date|datetime|seenat|seen)(?:utc)?$/;
const NAMES = [
  TIME_NAME,
  /^(?:cell|tower|celltower|antenna|station)(?:id|code|name)?$/,
  /^lat(?:itude)?$/,
  /^(?:lon|lng|long|longitude)$/,
  /^(?:phone|telephone|tel|mobile|msisdn)(?:id|no|number)?$/,
];

/** Words that give away a column in a header of five names, by its place in NAMES. A `cell phone` is a phone. */
const HINTS: readonly [number, RegExp][] = [
  [2, /(?:^|_)lat(?:itud|_|$)/],
  [3, /(?:^|_)(?:lon(?:g|_|$)|lng)/],
  [0, /time|date/],
  [4, /phone|msisdn|subscriber|caller/],
  [1, /cell|tower|anten|station|(?:^|_)site/],
];

/** Columns are found by name if a header names them, and are otherwise in the usual order. */
export const headerless: RecordFormat['headerless'] = {
  // The comma in every time would otherwise pass for the delimiter.
  rate: (cells) => (isData(cells) ? NAMES.length : namesKnownIn(cells)),
  layoutOf(firstRows) {
    const firstData = firstRows.findIndex((row) => isData(row.cells));
    const header = (firstData < 0 ? firstRows : firstRows.slice(0, firstData)).find(isHeader);
    if (header) return layoutUnder(header);
    const first = Number(isNumberedData(firstRows[firstData]?.cells ?? []));
    return { line: 0, names: [], width: first + NAMES.length, cells: NAMES.map((_, field) => first + field) };
  },
  laterHeader: (row) => (namesKnownIn(row.cells) >= 2 && isHeader(row) ? layoutUnder(row) : undefined),
};

function layoutUnder({ cells, line }: CsvRow): Layout {
  const times = cells.filter((name) => TIME_NAME.test(columnKey(name)));
  // A day taken without its time of day would put every position at midnight.
  if (times.length > 1)
    throw new FileError(`has the columns ${times.join(' and ')}. Give it one that holds both the day and the time.`);
  const names = cells.slice(0, cells.findLastIndex(Boolean) + 1);
  return { line, names, width: names.length, cells: withUnfamiliar(positionsIn(cells), cells) };
}

/** Finds the columns that `exact` lacks: by a word in their names, or else by the usual order if the others keep to it. */
function withUnfamiliar(exact: readonly number[], header: readonly string[]): number[] {
  const found = [...exact];
  const named = header.flatMap((name, position) => (name === '' ? [] : position));
  const unclaimed = () => named.filter((position) => !found.includes(position));
  for (const [value, hint] of HINTS) {
    const hinted = unclaimed().filter((position) => hint.test(columnName(header[position] ?? '')));
    if (found[value] === -1 && hinted.length === 1) found[value] = hinted[0] ?? -1;
  }
  if (!found.includes(-1)) return found;
  const rest = unclaimed();
  if (rest.length > 1 && found.some((position, value) => position >= 0 && position !== named[value])) {
    const names = rest.map((position) => JSON.stringify(header[position]?.slice(0, 40))).join(', ');
    throw new FileError(
      `has its columns in an unusual order, and the names ${names} do not say which is which. Name them time, cell, lat, lon and phone.`,
    );
  }
  return found.map((position) => (position < 0 ? (rest.shift() ?? 0) : position));
}

function positionsIn(cells: readonly string[]): number[] {
  const keys = cells.map(columnKey);
  return NAMES.map((name) => keys.findIndex((key) => name.test(key)));
}

const namesKnownIn = (cells: readonly string[]) => positionsIn(cells).filter((position) => position >= 0).length;
const isHeader = ({ cells }: CsvRow) => namesKnownIn(cells) === NAMES.length || isFiveNames(cells);
const isData = (cells: readonly string[]) => looksLikeData(cells) || isNumberedData(cells);

/** After the row number that pandas and R put first. */
function isNumberedData([first = '', ...rest]: readonly string[]): boolean {
  return /^\d{1,7}$/.test(first) && looksLikeData(rest);
}

function looksLikeData(cells: readonly string[]): boolean {
  const [time = '', , lat = '', lon = ''] = cells;
  return cells.length >= 5 && /\d:\d|\d{8}/.test(time) && !Number.isNaN(parseDecimal(lat) + parseDecimal(lon));
}

/** Five names, perhaps in another language, or the numbers that pandas gives to columns without names. */
function isFiveNames(cells: readonly string[]): boolean {
  const names = cells.filter(Boolean);
  return names.length === 5 && (names.join() === '0,1,2,3,4' || names.every((name) => /^\D+\d?$/.test(name)));
}
