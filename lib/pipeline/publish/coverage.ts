import type { Slot } from '../../contracts/files.ts';
import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { State } from '../../contracts/ports.ts';
import { type Cell, defineTable } from '../../contracts/table.ts';
import { dayNumber } from '../../formats/text/day.ts';
import { type Entry, entryKey, type Space } from '../state/ledger.ts';
import { FORMAT, recordOf } from '../state/records.ts';

export const COVERAGE = defineTable('coverage', {
  day: 'date',
  feed: 'text',
  kind: 'text',
  expected: 'int',
  loaded: 'int',
  empty: 'int',
  missing: 'int',
  failed: 'int',
  unlisted: 'int',
});

const digitsOf = (day: string): string => day.replaceAll('-', '');

/** Gives days of which nothing is listed an entry of no file, so that they show in `coverage` as gaps. */
export async function noteGaps(state: State, space: Space, gaps: readonly Omit<Slot, 'id'>[]): Promise<void> {
  if (gaps.length === 0) return;
  await state.put(
    gaps.map(({ day, feed, kind, perDay }) => ({
      ...entryKey(space, `${digitsOf(day)}.gap.${feed}.${kind}`),
      format: FORMAT,
      record: { series: { feed, kind, perDay } } satisfies Entry,
    })),
  );
}

/** What the ledger holds of one day's slots, by feed and kind. */
export async function coverageRows(state: State, space: Space, day: string): Promise<Cell[][]> {
  const items = await state.query(entryKey(space, digitsOf(day)).pk);
  const slots = items.flatMap((item) => {
    const entry = recordOf<Entry>(item);
    return entry?.series ? { ...entry.series, outcome: outcomeOf(entry) } : [];
  });
  const groups = [...groupBy(slots, ({ feed, kind }) => `${feed} ${kind}`)].sort(([a], [b]) => compareText(a, b));
  return groups.map(([, group]) => {
    const [{ feed, kind }] = group;
    // A refused file of another edition has another calendar, and is no part of this one.
    const loaded = group.filter(({ outcome }) => outcome === 'loaded');
    const expected = Math.max(...(loaded.length > 0 ? loaded : group).map(({ perDay }) => perDay));
    const counts = ['loaded', 'empty', 'missing', 'failed'].map(
      (outcome) => group.filter((slot) => slot.outcome === outcome && slot.perDay === expected).length,
    );
    const unlisted = Math.max(0, expected - counts.reduce((sum, count) => sum + count));
    return [dayNumber(day), feed, kind, expected, ...counts, unlisted];
  });
}

function outcomeOf({ commit, failure }: Entry): string | undefined {
  if (!commit) return failure?.outcome;
  return commit.read?.rows.read ? 'loaded' : 'empty';
}
