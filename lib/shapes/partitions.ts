import { DAY_MS, dayText } from '../formats/text/day.ts';
import type { Frame } from './frame.ts';
import { hashRows } from './key-index.ts';

/** Which reducer a row goes to. Rows with the same key must go to the same one. */
export type Partitioning<Name extends string = string> =
  /** `YYYY-MM-DD`, by a date or timestamp column that is never null. */
  | { day: Name }
  /** `YYYY-MM-DD.HH`, by a timestamp column that is never null. */
  | { hour: Name }
  /** One of the run's buckets, `0` or `prefix-0` and up. With no columns, all rows go to `0` or `prefix`. */
  | { hash: readonly Name[]; prefix?: string };

const HOUR_MS = 3_600_000;

/** The rows of each partition, in their order. `everyBucket` also gives the hash buckets that have none. */
export function partitionRows(
  frame: Frame,
  by: Partitioning,
  buckets: number,
  everyBucket = false,
): { names: string[]; rows: Uint32Array[] } {
  const places = new Int32Array(frame.length);
  const names = 'hash' in by ? placeByHash(frame, by, buckets, places) : placeByTime(frame, by, places);
  const ends = new Uint32Array(names.length);
  for (let row = 0; row < places.length; row++) (ends[places[row] as number] as number)++;
  const all = new Uint32Array(frame.length);
  const rows: Uint32Array[] = [];
  for (let place = 0, start = 0; place < ends.length; place++) {
    const end = start + (ends[place] as number);
    rows.push(all.subarray(start, end));
    ends[place] = start;
    start = end;
  }
  for (let row = 0; row < places.length; row++) all[(ends[places[row] as number] as number)++] = row;
  const isWanted = (_: unknown, place: number) => everyBucket || rows[place]?.length !== 0;
  return { names: names.filter(isWanted), rows: rows.filter(isWanted) };
}

function placeByHash(
  frame: Frame,
  by: { hash: readonly string[]; prefix?: string },
  buckets: number,
  places: Int32Array,
) {
  if (by.hash.length === 0) return [by.prefix ?? '0'];
  if (buckets > 1) {
    hashRows(frame.select(by.hash), 0, frame.length, places);
    for (let row = 0; row < places.length; row++) places[row] = (((places[row] as number) >>> 0) / 2 ** 32) * buckets;
  }
  return Array.from({ length: buckets }, (_, bucket) => (by.prefix ? `${by.prefix}-${bucket}` : String(bucket)));
}

function placeByTime(frame: Frame, by: { day: string } | { hour: string }, places: Int32Array): string[] {
  const column = 'day' in by ? by.day : by.hour;
  const values = frame.column(column) as Float64Array;
  const isDate = frame.fields.some(({ name, type }) => name === column && type === 'date');
  const unit = 'hour' in by ? HOUR_MS : isDate ? 1 : DAY_MS;
  const periods = new Map<number, number>();
  let last = Number.NaN;
  let place = 0;
  for (let row = 0; row < places.length; row++) {
    const period = Math.floor((values[row] as number) / unit);
    if (period !== last) {
      if (Number.isNaN(period)) throw new Error(`The job gave a row with no ${column}, which partitions its table.`);
      // A small integer is a quicker key than a double.
      place = periods.get(period | 0) ?? periods.size;
      if (place === periods.size) periods.set(period | 0, place);
      last = period;
    }
    places[row] = place;
  }
  return Array.from(periods.keys(), 'hour' in by ? hourText : (day) => dayText(day));
}

function hourText(hour: number): string {
  const day = Math.floor(hour / 24);
  return `${dayText(day)}.${String(hour - 24 * day).padStart(2, '0')}`;
}
