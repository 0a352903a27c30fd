import { DAY_MS, dayText } from '../../formats/text/day.ts';
import type { Frame } from '../frame.ts';
import { hashRows } from '../memory/hash.ts';

/** Which reducer a row goes to. Rows with the same key must go to the same one. */
export type Partitioning<Name extends string = string> =
  /** `YYYY-MM-DD`, by a date or timestamp column that is never null. */
  | { day: Name }
  /** `YYYY-MM-DD.HH`, by a timestamp column that is never null. */
  | { hour: Name }
  /** One of the run's buckets, `0` or `prefix-0` and up. With no columns, all rows go to `0` or `prefix`. */
  | { hash: readonly Name[]; prefix?: string };

const HOUR_MS = 3_600_000;

/** Lists of rows, one after another in `rows`. Each stops where `ends` says. */
export type RowLists = { rows: Uint32Array; ends: readonly number[] };

/** Used again by each call, since a small file costs less to partition than typed arrays do to make. */
let places = new Int32Array(0);
let order = new Uint32Array(0);
/** A feed's files touch the same few days again and again. */
const dayNames = new Map<number, string>();
const MOST_DAY_NAMES = 10_000;

/** The rows of each partition, in their order, until the next call. Hash buckets with no rows are there too. */
export function partitionRows(frame: Frame, by: Partitioning, buckets: number): RowLists & { names: string[] } {
  const { length } = frame;
  if (places.length < length) [places, order] = [new Int32Array(length + 4096), new Uint32Array(length + 4096)];
  const names = 'hash' in by ? placeByHash(frame, by, buckets) : placeByTime(frame, by);
  const ends = names.map(() => 0);
  orderByPlace(places, length, ends, order);
  return { names, rows: order.subarray(0, length), ends };
}

/** A counting sort. */
function orderByPlace(places: Int32Array, length: number, ends: number[], rows: Uint32Array): void {
  for (let row = 0; row < length; row++) (ends[places[row] as number] as number)++;
  for (let place = 0, start = 0; place < ends.length; place++) {
    const count = ends[place] as number;
    ends[place] = start;
    start += count;
  }
  for (let row = 0; row < length; row++) rows[(ends[places[row] as number] as number)++] = row;
}

function placeByHash(frame: Frame, by: { hash: readonly string[]; prefix?: string }, most: number): string[] {
  const buckets = by.hash.length > 0 ? most : 1;
  if (buckets === 1) places.fill(0, 0, frame.length);
  else {
    hashRows(frame.select(by.hash), 0, frame.length, places);
    for (let row = 0; row < frame.length; row++) places[row] = (((places[row] as number) >>> 0) / 2 ** 32) * buckets;
  }
  if (by.hash.length === 0) return [by.prefix ?? '0'];
  return Array.from({ length: buckets }, (_, bucket) => (by.prefix ? `${by.prefix}-${bucket}` : String(bucket)));
}

function placeByTime(frame: Frame, by: { day: string } | { hour: string }): string[] {
  const column = 'day' in by ? by.day : by.hour;
  const isDate = frame.fields.some(({ name, type }) => name === column && type === 'date');
  const periods = placeByPeriod(frame.column(column) as Float64Array, 'hour' in by ? HOUR_MS : isDate ? 1 : DAY_MS);
  if (!periods) throw new Error(`The job gave a row with no ${column}, which partitions its table.`);
  return periods.map('hour' in by ? hourName : dayName);
}

/** Returns the periods as they first appear, or nothing if a value is null. */
function placeByPeriod(values: Float64Array, unit: number): number[] | undefined {
  const found = new Map<number, number>();
  const into = places;
  let last = Number.NaN;
  let place = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== last) {
      last = values[row] as number;
      if (Number.isNaN(last)) return undefined;
      // A small integer is a quicker key than a double.
      const period = Math.floor(last / unit) | 0;
      place = found.get(period) ?? found.size;
      if (place === found.size) found.set(period, place);
    }
    into[row] = place;
  }
  return [...found.keys()];
}

function dayName(day: number): string {
  if (dayNames.size > MOST_DAY_NAMES) dayNames.clear();
  if (!dayNames.has(day)) dayNames.set(day, dayText(day));
  return dayNames.get(day) as string;
}

function hourName(hour: number): string {
  const day = Math.floor(hour / 24);
  return `${dayName(day)}.${String(hour - 24 * day).padStart(2, '0')}`;
}
