import { type RowLists, rowsByHash, rowsByPeriod } from '../../formats/columns/arrange.ts';
import { DAY_MS, dayText } from '../../formats/text/day.ts';
import type { Frame } from '../frame.ts';

/** Which reducer a row goes to. Rows with the same key must go to the same one. */
export type Partitioning<Name extends string = string> =
  /** `YYYY-MM-DD`, by a date or timestamp column that is never null. */
  | { day: Name }
  /** `YYYY-MM-DD.HH`, by a timestamp column that is never null. */
  | { hour: Name }
  /** One of the run's buckets, `0` or `prefix-0` and up. With no columns, all rows go to `0` or `prefix`. */
  | { hash: readonly Name[]; prefix?: string };

const HOUR_MS = 3_600_000;

export type { RowLists };

/** A feed's files touch the same few days again and again. */
const dayNames = new Map<number, string>();
const MOST_DAY_NAMES = 10_000;

/** The rows of each partition, lent. Hash buckets with no rows are there too. */
export function partitionRows(frame: Frame, by: Partitioning, buckets: number): RowLists & { names: string[] } {
  if ('hash' in by) {
    const nameOf = (bucket: number) => (by.prefix ? `${by.prefix}-${bucket}` : String(bucket));
    const names = by.hash.length > 0 ? Array.from({ length: buckets }, (_, at) => nameOf(at)) : [by.prefix ?? '0'];
    return { ...rowsByHash(frame.select(by.hash), frame.length, names.length), names };
  }
  const column = 'day' in by ? by.day : by.hour;
  const isDate = frame.fields.some(({ name, type }) => name === column && type === 'date');
  const unit = 'hour' in by ? HOUR_MS : isDate ? 1 : DAY_MS;
  const { rows, ends, periods } = rowsByPeriod(frame.column(column) as Float64Array, unit);
  if (periods.some(Number.isNaN)) throw new Error(`The job gave a row with no ${column}, which partitions its table.`);
  return { rows, ends, names: periods.map('hour' in by ? hourName : dayName) };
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
