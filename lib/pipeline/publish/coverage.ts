import type { Slot } from '../../contracts/files.ts';
import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { State } from '../../contracts/ports.ts';
import { type Cell, defineTable } from '../../contracts/table.ts';
import { dayNumber, daysBetween } from '../../formats/text/day.ts';
import type { Keyspace } from '../state/keyspace.ts';
import { type Entry, entryKey, readEntries } from '../state/ledger.ts';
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

/** Writes a placeholder entry for each day with nothing listed, so that `coverage` shows it as a gap. */
export async function noteGaps(state: State, space: Keyspace, gaps: readonly Omit<Slot, 'id'>[]): Promise<void> {
  if (gaps.length === 0) return;
  await state.put(
    gaps.map(({ day, feed, kind, perDay }) => ({
      ...entryKey(space, `${digitsOf(day)}.gap.${feed}.${kind}`),
      format: FORMAT,
      revision: 1,
      record: { series: { feed, kind, perDay } } satisfies Entry,
    })),
  );
}

/** The days whose coverage counts a slot. */
export function daysOfSlot(slot: Slot | undefined): string[] {
  return !slot ? [] : slot.lastDay ? daysBetween(slot.day, slot.lastDay) : [slot.day];
}

/**
 * A year or month file has its entry under its first day. This gives each of its other days an entry that points there.
 */
export async function noteSpans(state: State, space: Keyspace, spans: readonly Slot[]): Promise<void> {
  const items = spans.flatMap((slot) =>
    daysOfSlot(slot)
      .slice(1)
      .map((day) => ({
        ...entryKey(space, `${digitsOf(day)}.in.${slot.id}`),
        format: FORMAT,
        revision: 1,
        record: { coveredBy: slot.id } satisfies Entry,
      })),
  );
  if (items.length > 0) await state.put(items);
}

/** A slot counts once, with the best outcome among its copies. */
const OUTCOMES = ['loaded', 'empty', 'failed', 'missing'];

async function slotsOfDay(state: State, space: Keyspace, day: string) {
  const items = await state.query(entryKey(space, digitsOf(day)).pk);
  const entries = items.map((item) => ({ id: item.sk, entry: recordOf<Entry>(item) }));
  for (const found of entries) {
    if (found.entry?.coveredBy) [found.entry] = await readEntries(state, space, [found.entry.coveredBy]);
  }
  const counted = entries.flatMap(({ id, entry }) =>
    entry?.series && (!entry.forgotten || entry.failure) ? { ...entry.series, id, outcome: outcomeOf(entry) } : [],
  );
  return [...groupBy(counted, ({ id }) => id.replace(/~.*/, '')).values()].map((copies) => ({
    ...copies[0],
    outcome: OUTCOMES.find((outcome) => copies.some((copy) => copy.outcome === outcome)),
  }));
}

/** What the ledger holds of one day's slots, by feed and kind. */
export async function coverageRows(state: State, space: Keyspace, day: string): Promise<Cell[][]> {
  const slots = await slotsOfDay(state, space, day);
  const groups = [...groupBy(slots, ({ feed, kind }) => `${feed} ${kind}`)].sort(([a], [b]) => compareText(a, b));
  return groups.map(([, group]) => {
    const [{ feed, kind }] = group;
    // A refused file of the other edition expects another number of files a day, and is left out of the counts.
    const loaded = group.filter(({ outcome }) => outcome === 'loaded');
    const expected = Math.max(...(loaded.length > 0 ? loaded : group).map(({ perDay }) => perDay));
    const counts = ['loaded', 'empty', 'missing', 'failed'].map(
      (outcome) => group.filter((slot) => slot.outcome === outcome && slot.perDay === expected).length,
    );
    const unlisted = Math.max(0, expected - counts.reduce((sum, count) => sum + count));
    return [dayNumber(day), feed, kind, expected, ...counts, unlisted];
  });
}

/** Undefined for a placeholder entry, and for a forgotten file. */
export function outcomeOf({
  commit,
  failure,
  forgotten,
}: Entry): 'loaded' | 'empty' | 'missing' | 'failed' | undefined {
  if (!commit || forgotten) return failure?.outcome;
  return commit.read?.rows.read ? 'loaded' : 'empty';
}
