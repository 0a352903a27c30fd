import { daysOf, onDays } from './catalog.ts';
import { attach, type Database, rowsOf } from './database.ts';
import type { FoundTable } from './find-table.ts';

/**
 * A day counts as loaded if it has this share of the events of the biggest day that has slots. Late events, which later
 * files report for a day, are at most about 2% of that.
 */
const LEAST_EVENTS = 1 / 10;
/** The same test by a part's size, which spares reading the many small parts that hold only late events. */
const LEAST_BYTES = 1 / 5;

/**
 * The days that were loaded into a `pairs` table, in order. `unnamed` are those loaded only from files with no slot in
 * their names.
 */
export type LoadedDays = { all: string[]; unnamed: ReadonlySet<string> };

export async function loadedDays(database: Database, { table, coverage }: FoundTable): Promise<LoadedDays> {
  const ofSlots = daysOf(coverage);
  const [biggest] = onDays(table, ofSlots).parts.toSorted((a, b) => b.size - a.size);
  const withUnnamed = (days: string[]) => ({ all: [...ofSlots, ...days].sort(), unnamed: new Set(days) });
  if (ofSlots.length === 0) return withUnnamed(daysOf(table));

  const isOfSlots = new Set(ofSlots);
  const others = table.parts.filter(
    ({ day, size }) => day && !isOfSlots.has(day) && size >= LEAST_BYTES * (biggest?.size ?? 0),
  );
  if (!biggest || others.length === 0) return withUnnamed([]);
  const view = await attach(database, { ...table, parts: [biggest, ...others] });
  const rows = await rowsOf<{ day: string }>(
    database,
    `SELECT day FROM ${view} WHERE day <> $day::DATE GROUP BY day
     HAVING sum(events) >= ${LEAST_EVENTS} * (SELECT sum(events) FROM ${view} WHERE day = $day::DATE)`,
    { day: biggest.day ?? null },
  );
  return withUnnamed(rows.map(({ day }) => day));
}
