import { FileError } from '../../contracts/errors.ts';
import type { CsvRow } from '../../formats/csv/dialect.ts';
import { columnKey, columnName } from '../../formats/csv/header.ts';
import { parseDecimal } from '../../formats/text/values.ts';

/** Where a file keeps its five values. */
export interface Layout {
  time: number;
  cell: number;
  lat: number;
  lon: number;
  phone: number;
  width: number;
  /** The last line before the data, or 0. */
  headerLine: number;
  header?: readonly string[];
}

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

/** Lets the CSV reader choose the delimiter, which the comma in every time would otherwise confuse. */
export function rateRow(cells: readonly string[]): number {
  return Math.max(positionsIn(cells).filter((position) => position >= 0).length, isData(cells) ? NAMES.length : 0);
}

/** Columns are found by name if a header names them, and are otherwise in the usual order. */
export function layoutOf(firstRows: readonly CsvRow[]): Layout {
  const firstData = firstRows.findIndex((row) => isData(row.cells));
  for (const { cells, line } of firstData < 0 ? firstRows : firstRows.slice(0, firstData)) {
    const found = positionsIn(cells);
    if (found.includes(-1) && !isFiveNames(cells)) continue;
    const times = cells.filter((name) => TIME_NAME.test(columnKey(name)));
    // A day taken without its time of day would put every position at midnight.
    if (times.length > 1)
      throw new FileError(`has the columns ${times.join(' and ')}. Give it one that holds both the day and the time.`);
    const [time = 0, cell = 0, lat = 0, lon = 0, phone = 0] = withUnfamiliar(found, cells);
    return { time, cell, lat, lon, phone, width: cells.findLastIndex(Boolean) + 1, headerLine: line, header: cells };
  }
  const time = Number(isNumberedData(firstRows[firstData]?.cells ?? []));
  return { time, cell: time + 1, lat: time + 2, lon: time + 3, phone: time + 4, width: time + 5, headerLine: 0 };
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
