import { groupBy } from '../contracts/grouping.ts';
import { addDays, dayNumber } from '../formats/text/day.ts';
import { within } from './catalog.ts';
import { attach, type Database, rowsOf } from './database.ts';
import type { FoundTable } from './find-table.ts';
import type { LoadedDays } from './loaded-days.ts';
import { FEWEST_EVENTS, median, type PairCounts, type PairsOfDay } from './shift-score.ts';
import type { Span } from './span.ts';

export const DAYS_BEFORE = 28;

/**
 * The shares of a feed's usual files that a day needs to be compared, and to count as whole. Countries make news at
 * different hours, so part of a day is not a fair sample of it.
 */
const ENOUGH_FILES = 0.75;
const NEARLY_ALL_FILES = 0.95;
/** The share of an ordinary day's events that a day needs. One with fewer holds only late events. */
const ENOUGH_EVENTS = 1 / 3;

/** A day whose files have no slots counts as whole if it has this share of its weekday's usual events. */
const NEARLY_ALL_EVENTS = 2 / 3;
/**
 * Files with no slot do not show which feeds they hold. Their days are compared with days of slots only if the two are
 * of the same size, within this factor.
 */
const SAME_SIZE = 1.25;
const UNNAMED = 'unnamed files';

export type FoundPairs = FoundTable & { loaded: LoadedDays };

/** `files` is by feed, and absent on a day whose files are not named for slots. */
export type LoadedDay = PairsOfDay & { files?: ReadonlyMap<string, number> };

export interface Comparison {
  today: LoadedDay;
  /** Those of the 28 days before that have enough files, of the same feeds. Absent if `today` has too few itself. */
  before?: LoadedDay[];
  isWhole: boolean;
}

/** Each day of a span that has rows, in order, with the days that it can be compared with. */
export async function readComparisons(database: Database, found: FoundPairs, span: Span): Promise<Comparison[]> {
  const days = await readDays(database, found, { from: addDays(span.from, -DAYS_BEFORE), to: span.to });
  return days
    .filter(({ day }) => day >= span.from)
    .map((today) => {
      const first = addDays(today.day, -DAYS_BEFORE);
      return compare(
        today,
        days.filter(({ day }) => day >= first && day <= today.day),
      );
    });
}

function compare(today: LoadedDay, days: readonly LoadedDay[]): Comparison {
  const loaded = days.flatMap(({ files }) => (files?.size ? [files] : []));
  const feeds = [
    ...groupBy(
      loaded.flatMap((files) => [...files]),
      ([feed]) => feed,
    ),
  ].map(([feed, counts]) => ({
    feed,
    usual: median(counts.map(([, count]) => count)) ?? 0,
    isOnMostDays: 2 * counts.length > loaded.length,
  }));
  const feedsOf = ({ files }: LoadedDay, share: number) =>
    feeds.filter(({ feed, usual }) => (files?.get(feed) ?? 0) >= share * usual);
  const fewestEvents = ENOUGH_EVENTS * ordinarySize(days);
  /** A key that is equal for days that can be compared. It is empty for a day with too few files or events. */
  function kindOf(day: LoadedDay): string {
    if (day.events < fewestEvents) return '';
    return day.files
      ? feedsOf(day, ENOUGH_FILES)
          .map(({ feed }) => feed)
          .join()
      : UNNAMED;
  }

  const kind = kindOf(today);
  if (!kind) return { today, isWhole: false };
  const byKind = groupBy(days, kindOf);
  const sizeOf = (kind: string) => medianSize(byKind.get(kind) ?? []);
  function isAlike(other: string): boolean {
    if (other === kind) return true;
    const sizes = [sizeOf(kind), sizeOf(other)];
    return other !== '' && [kind, other].includes(UNNAMED) && Math.max(...sizes) <= SAME_SIZE * Math.min(...sizes);
  }
  const alike = new Set([...byKind.keys()].filter(isAlike));
  const before = days.filter((day) => day !== today && alike.has(kindOf(day)));
  if (!today.files) {
    const sameWeekday = before.filter(({ day }) => (dayNumber(today.day) - dayNumber(day)) % 7 === 0);
    const usual = Math.min(medianSize(before), medianSize(sameWeekday) || Infinity);
    return { today, before, isWhole: today.events >= NEARLY_ALL_EVENTS * usual };
  }
  const whole = feedsOf(today, NEARLY_ALL_FILES);
  return { today, before, isWhole: feeds.every((feed) => !feed.isOnMostDays || whole.includes(feed)) };
}

const medianSize = (days: readonly LoadedDay[]) => median(days.map(({ events }) => events)) ?? 0;

/** The median of the days' events, leaving out days with next to none. */
function ordinarySize(days: readonly LoadedDay[]): number {
  const most = Math.max(...days.map(({ events }) => events));
  return medianSize(days.filter(({ events }) => events >= most / 20));
}

async function readDays(database: Database, { table, coverage, loaded }: FoundPairs, span: Span): Promise<LoadedDay[]> {
  const view = await attach(database, within(table, span));
  const rows = await rowsOf<{ day: string; total: number; pairs: string[]; events: number[]; tones: number[] }>(
    database,
    `SELECT day, sum(events) AS total, coalesce(list(pair) FILTER (matters), []) AS pairs,
       coalesce(list(events) FILTER (matters), []) AS events, coalesce(list(avg_tone) FILTER (matters), []) AS tones
     FROM (SELECT *, actor1_country || chr(9) || actor2_country AS pair,
         max(events) OVER (PARTITION BY actor1_country, actor2_country) >= ${FEWEST_EVENTS} AS matters
       FROM ${view})
     GROUP BY day ORDER BY day`,
  );
  const files =
    coverage &&
    (await rowsOf<{ day: string; feed: string; files: number }>(
      database,
      `SELECT day, feed, least(loaded + empty, expected) AS files
       FROM ${await attach(database, within(coverage, span))} WHERE loaded > 0 ORDER BY feed`,
    ));
  const filesByDay = files && groupBy(files, ({ day }) => day);
  return rows.map(({ day, total, pairs, events, tones }) => ({
    day,
    events: total,
    pairs: new Map(pairs.map((pair, at) => [pair, { events: events[at], tone: tones[at] } as PairCounts])),
    files: loaded.unnamed.has(day) ? undefined : new Map(filesByDay?.get(day)?.map(({ feed, files }) => [feed, files])),
  }));
}

/** The two countries of a key of `PairsOfDay.pairs`. */
export function countriesOf(pair: string): string[] {
  return pair.split('\t');
}
