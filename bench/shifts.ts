import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { textTable } from '../lib/cli/text-table.ts';
import { groupBy } from '../lib/contracts/grouping.ts';
import { seededRandom } from '../lib/contracts/sample.ts';
import { addDays } from '../lib/formats/text/day.ts';
import { findShifts, type PairCounts, type PairsOfDay } from '../lib/query/shift-score.ts';
import { REAL_FILES } from './data/gdelt.ts';

/**
 * Measures `query shifts` on real rows dealt at random to days: `node bench/shifts.ts [--days 100] [FOLDER]`.
 * The folder holds unzipped GDELT 2.0 event files. Every alarm on a day as it was dealt is false.
 */

type Article = PairCounts & { pair: string };
type Plant = { label: string; measure: string; change(counts: PairCounts, usual: number): PairCounts };

const { values, positionals } = parseArgs({
  options: { days: { type: 'string', default: '100' } },
  allowPositionals: true,
});
const DAYS = Number(values.days);
const HISTORY = 28;
/** About a day of both feeds. */
const EVENTS_A_DAY = 40_000;
const BANDS = [
  [10, 30],
  [30, 100],
  [100, Number.POSITIVE_INFINITY],
] as const;
const PLANTED_A_BAND = 3;

const toneFall = (points: number): Plant => ({
  label: `tone falls by ${points}`,
  measure: 'tone',
  change: ({ events, tone }) => ({ events, tone: tone - points }),
});
const growth = (times: number): Plant => ({
  label: `${times} times the events`,
  measure: 'share',
  change: ({ events, tone }, usual) => ({
    events: Math.round(times > 1 ? events + (times - 1) * usual : events * times),
    tone,
  }),
});
const PLANTS = [toneFall(3), toneFall(6), growth(3), growth(10), growth(0.2)];

const random = seededRandom(1);
const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)] as Item;

const articles = readArticles(positionals[0] ?? REAL_FILES);
const byPair = groupBy(articles, ({ pair }) => pair);
const eventsIn = (some: readonly PairCounts[]) => some.reduce((sum, { events }) => sum + events, 0);
const allEvents = eventsIn(articles);
const days = Array.from({ length: HISTORY + DAYS }, (_, index) => deal(index));
const trials = days.slice(HISTORY).map((today, index) => ({ today, before: days.slice(index, index + HISTORY) }));

console.log(`${allEvents} real events of ${byPair.size} pairs, dealt to ${DAYS} days after ${HISTORY} of history.`);
const alarms = trials.flatMap(({ today, before }) => findShifts(today, before));
console.log(`False alarms: ${alarms.length}, or ${(alarms.length / DAYS).toFixed(2)} a day.\n`);
const headings = BANDS.map(([least, most]) => `${least}${Number.isFinite(most) ? `-${most}` : '+'} events a day`);
console.log(
  textTable(
    ['planted, and % found', ...headings],
    PLANTS.map((plant) => [plant.label, ...sharesFound(plant)]),
  ),
);

/** What one article says of one pair. Its events stay together when it is dealt. */
function readArticles(folder: string): Article[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /export\.csv$/i.test(name)) : [];
  if (names.length === 0) throw new Error(`${folder} has no unzipped event files. Name a folder that has.`);
  const rows = names
    .sort()
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n'))
    .map((line) => line.split('\t'))
    .filter((cells) => cells[7] && cells[17]);
  return [...groupBy(rows, (cells) => `${cells[7]},${cells[17]} ${cells[60]}`).values()].map((group) => {
    const [cells] = group;
    return { pair: `${cells[7]},${cells[17]}`, events: group.length, tone: Number(cells[34]) };
  });
}

/**
 * Each draw takes its pair from one article, and its size and tone from another, so that no pair repeats its few
 * articles. Weekends are quiet, and for a fifth of the pairs twice as quiet. One day in ten is twice as busy.
 */
function deal(index: number): PairsOfDay {
  const isWeekend = index % 7 >= 5;
  const size = (EVENTS_A_DAY / allEvents) * articles.length * (isWeekend ? 0.6 : 1) * (random() < 0.1 ? 2 : 1);
  const pairs = new Map<string, PairCounts>();
  for (let drawn = 0; drawn < size; drawn++) {
    const [{ pair }, { events, tone }] = [pick(articles), pick(articles)];
    if (isWeekend && pair.charCodeAt(1) % 5 === 0 && random() < 0.5) continue;
    const sum = pairs.get(pair) ?? { events: 0, tone: 0 };
    const total = sum.events + events;
    pairs.set(pair, { events: total, tone: (sum.tone * sum.events + tone * events) / total });
  }
  return { day: addDays('2024-01-01', index), events: eventsIn([...pairs.values()]), pairs };
}

function sharesFound({ measure, change }: Plant): number[] {
  const usualOf = (pair: string) => (EVENTS_A_DAY * (byPair.get(pair)?.length ?? 0)) / articles.length;
  const bands = BANDS.map(([least, most]) =>
    [...byPair.keys()].filter((pair) => usualOf(pair) >= least && usualOf(pair) < most),
  );
  const outcomes = trials.flatMap(({ today, before }) => {
    const chosen = bands.map((band) => [...new Set(Array.from({ length: PLANTED_A_BAND }, () => pick(band)))]);
    const pairs = new Map(today.pairs);
    for (const pair of chosen.flat()) {
      pairs.set(pair, change(pairs.get(pair) ?? { events: 0, tone: 0 }, (usualOf(pair) * today.events) / EVENTS_A_DAY));
    }
    const shifts = findShifts({ ...today, pairs, events: eventsIn([...pairs.values()]) }, before);
    const found = new Set(shifts.filter((shift) => shift.measure === measure).map(({ pair }) => pair));
    return chosen.flatMap((some, band) => some.map((pair) => ({ band, isFound: found.has(pair) })));
  });
  return [...groupBy(outcomes, ({ band }) => band).values()].map((group) =>
    Math.round((100 * group.filter(({ isFound }) => isFound).length) / group.length),
  );
}
