import { dayNumber } from '../formats/text/day.ts';

/** How a day is compared with the days before it. docs/queries.md explains the method, and bench/shifts.ts measures it. */

export type PairCounts = { events: number; tone: number };

/** `events` is of all pairs. `pairs` may leave out those that never have `FEWEST_EVENTS`. */
export type PairsOfDay = { day: string; events: number; pairs: ReadonlyMap<string, PairCounts> };

export type Shift = { pair: string; measure: 'tone' | 'share'; usual: number; value: number; score: number };

export const FEWEST_EVENTS = 10;
export const FEWEST_DAYS = 7;
const LOWEST_SCORE = 4;

/** What one article may add to a pair: this many events, this far from the pair's usual tone. */
export const ARTICLE = { events: 20, tone: 8 };
/**
 * The smallest changes to report. For a busy pair, a tinier change can be statistically certain and still of no
 * interest.
 */
const SMALLEST = { toneChange: 1, shareRatio: 1.5 };
/** No pair is taken to vary less than this, however steady its days were. */
const LEAST_SPREAD = { tone: 2.5, share: 1.5 };
/** Turns a mean absolute deviation into a standard deviation. One outlier inflates it less than it would a variance. */
const MEAN_TO_DEVIATION = Math.sqrt(Math.PI / 2);
const PAIRS_FOR_SIZE = 25;

/** One measure of a pair's earlier days: its median over all of them, and over those of the same weekday. */
type Usual = { overall: number; weekday: number; spread: number };

type History = { pair: string; share: Usual; tone?: Usual & { events: number } };

/** The pairs that are unusual on `today`, strongest first. */
export function findShifts(today: PairsOfDay, before: readonly PairsOfDay[]): Shift[] {
  const pairs = new Set<string>();
  for (const day of [today, ...before]) {
    for (const [pair, { events }] of day.pairs) if (events >= FEWEST_EVENTS) pairs.add(pair);
  }
  const sameWeekday = new Set(before.filter(({ day }) => (dayNumber(today.day) - dayNumber(day)) % 7 === 0));
  const histories = [...pairs].sort().map((pair) => historyOf(pair, before, sameWeekday));
  const regular = histories.filter(({ share }) => share.overall > 0).sort((a, b) => b.share.overall - a.share.overall);
  const leastSpread = (measure: Shift['measure']) =>
    Math.max(LEAST_SPREAD[measure], median(regular.flatMap((history) => history[measure]?.spread ?? [])) ?? 0);
  const least = { tone: leastSpread('tone'), share: leastSpread('share') };
  const eventsOf = (pair: string) => today.pairs.get(pair)?.events ?? 0;

  // One pair's surge lowers every other's share. So the day's size is also judged by how most big pairs fared.
  const sizes = regular.slice(0, PAIRS_FOR_SIZE).map(({ pair, share }) => eventsOf(pair) / share.overall);
  const size = { all: today.events, typical: median(sizes) || today.events };
  // On a busy day, a pair's ordinary variation is larger on this scale too, so the spread is widened.
  const busyness = Math.sqrt(Math.max(1, size.typical / (median(before.map(({ events }) => events)) ?? size.typical)));

  return histories
    .flatMap((history) => [
      shareShift(history, eventsOf(history.pair), size, Math.max(history.share.spread, least.share) * busyness),
      toneShift(history, today, Math.max(history.tone?.spread ?? 0, least.tone) * busyness, size.typical),
    ])
    .filter((shift): shift is Shift => shift !== undefined && shift.score >= LOWEST_SCORE)
    .sort((a, b) => b.score - a.score);
}

function historyOf(pair: string, before: readonly PairsOfDay[], sameWeekday: ReadonlySet<PairsOfDay>): History {
  const days = before.map((day) => {
    const { events = 0, tone = 0 } = day.pairs.get(pair) ?? {};
    return { events, tone, share: events / day.events, size: day.events, isSameWeekday: sameWeekday.has(day) };
  });
  type Day = (typeof days)[number];
  function usualOf(known: Day[], measure: Shift['measure'], distance: (day: Day, usual: number) => number): Usual {
    const middle = (some: Day[]) => median(some.map((day) => day[measure]));
    const overall = middle(known) ?? 0;
    const meanDistance = known.reduce((sum, day) => sum + Math.abs(distance(day, overall)), 0) / known.length;
    const weekday = middle(known.filter(({ isSameWeekday }) => isSameWeekday)) ?? overall;
    return { overall, weekday, spread: MEAN_TO_DEVIATION * meanDistance };
  }

  const share = usualOf(days, 'share', ({ events, size }, usual) => countDistance(events, usual * size));
  const withEvents = days.filter(({ events }) => events > 0);
  if (withEvents.length < FEWEST_DAYS) return { pair, share };
  const tone = usualOf(withEvents, 'tone', ({ events, tone }, usual) => (tone - usual) * Math.sqrt(events));
  return { pair, share, tone: { ...tone, events: withEvents.reduce((sum, { events }) => sum + events, 0) } };
}

function shareShift(
  { pair, share }: History,
  events: number,
  size: { all: number; typical: number },
  spread: number,
): Shift | undefined {
  const value = events / size.all;
  const usual = nearestIn([share.overall, share.weekday], value);
  // The pair is measured against the others, so that its own surge does not raise what is expected of it.
  const expected = nearestIn(
    [usual < 1 ? (usual / (1 - usual)) * (size.all - events) : events, usual * size.typical],
    events,
  );
  if (Math.max(events, expected) < SMALLEST.shareRatio * Math.min(events, expected)) return undefined;
  const distance =
    events > expected ? countDistance(Math.max(0, events - ARTICLE.events), expected) : countDistance(expected, events);
  return { pair, measure: 'share', usual: share.overall, value, score: distance / spread };
}

function toneShift({ pair, share, tone }: History, today: PairsOfDay, spread: number, size: number): Shift | undefined {
  const { events = 0, tone: value = 0 } = today.pairs.get(pair) ?? {};
  if (!tone || events < FEWEST_EVENTS) return undefined;
  const change = Math.abs(value - nearestIn([tone.overall, tone.weekday], value));
  if (change < SMALLEST.toneChange) return undefined;
  const ofOneArticle = Math.min(ARTICLE.events, Math.max(0, events - Math.max(1, share.overall * size)));
  const others = events - ofOneArticle;
  const changeOfOthers = Math.min(change, (change * events - ARTICLE.tone * ofOneArticle) / others);
  // The usual tone is itself uncertain for a pair that is seldom in the news.
  const error = spread * Math.sqrt(1 / others + 1 / tone.events);
  return { pair, measure: 'tone', usual: tone.overall, value, score: changeOfOthers / error };
}

/**
 * The distance between two counts on a square-root scale, where a Poisson count of any size has a standard deviation of
 * 1.
 */
function countDistance(count: number, from: number): number {
  return 2 * (Math.sqrt(count) - Math.sqrt(from));
}

/** The point between two bounds that is nearest to `value`. */
function nearestIn(bounds: readonly [number, number], value: number): number {
  return Math.min(Math.max(value, Math.min(...bounds)), Math.max(...bounds));
}

export function median(values: readonly number[]): number | undefined {
  const sorted = new Float64Array(values).sort();
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return low === undefined || high === undefined ? undefined : (low + high) / 2;
}
