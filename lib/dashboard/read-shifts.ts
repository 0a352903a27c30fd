import { groupBy } from '../contracts/grouping.ts';
import { collect } from '../query/answer.ts';
import { daysOf } from '../query/catalog.ts';
import type { Database } from '../query/database.ts';
import { loadedDays } from '../query/loaded-days.ts';
import { answerShifts } from '../query/shifts.ts';
import type { Span } from '../query/span.ts';
import { topStories } from '../query/stories.ts';
import type { LakeDataset } from './datasets.ts';
import { sizeOf } from './pack-series.ts';
import { pairDayKey, type Shift, type Shifts, type Story } from './page-data.ts';

const DAYS_JUDGED = 90;
const MOST_SHIFTS_A_DAY = 20;
const STORIES_EACH = 5;
const MOST_TITLE_LENGTH = 300;

const tableOf = ({ tables }: LakeDataset, name: string) => tables.find(({ table }) => table === name);

/** The shifts of a `country-tone` dataset on its last days within `span`, as yet without their stories. */
export async function readShifts(
  database: Database,
  dataset: LakeDataset,
  span: Partial<Span>,
  leftOut: string[],
): Promise<Shifts> {
  const { name } = dataset;
  const table = tableOf(dataset, 'pairs');
  const loaded = table ? (await loadedDays(database, { table, coverage: tableOf(dataset, 'coverage') })).all : [];
  const days = loaded.filter((day) => day >= (span.from ?? day) && day <= (span.to ?? day));
  const [first, to] = [days[0], days.at(-1)];
  if (!first || !to) return { dataset: name, days: [], rows: [], stories: [] };

  const from = days.at(-DAYS_JUDGED) ?? first;
  if (first < from)
    leftOut.push(`${name}: shifts before ${from} are left out. Write a page with --to, or ask fanlake query shifts.`);
  const answer = await answerShifts(database, { name, from, to });
  const { rows: all } = await collect<Shift>(answer);
  const rows = [...groupBy(all, ({ day }) => day).values()]
    .flatMap((ofDay) => ofDay.slice(0, MOST_SHIFTS_A_DAY))
    .sort((one, other) => other.score - one.score);
  if (rows.length < all.length) {
    leftOut.push(
      `${name}: ${all.length - rows.length} shifts that are not among their day's ${MOST_SHIFTS_A_DAY} strongest are left out.`,
    );
  }
  // The last day may still be under way, and then the page opens on the one before, as the query does.
  const [whole] = answer.days.length > 0 && !span.to ? (await answerShifts(database, { name })).days : [];
  const day = whole && answer.days.includes(whole) ? whole : answer.days.at(-1);
  return { dataset: name, days: answer.days, day, rows, stories: [] };
}

/** Adds the articles behind the shifts, in about `budget` bytes at most: those of the opening day, then the strongest. */
export async function addStories(
  database: Database,
  shifts: Shifts,
  { dataset, all, budget }: { dataset: LakeDataset; all: readonly LakeDataset[]; budget: number },
  leftOut: string[],
): Promise<void> {
  const source = storySource(dataset, all, shifts);
  if (!source) return;
  const wanted = shifts.rows.toSorted((one, other) => +(other.day === shifts.day) - +(one.day === shifts.day));
  const found = groupBy(await topStories(database, wanted, { each: STORIES_EACH, name: source.name }), pairDayKey);
  shifts.storySource = source.name;
  const keys = [...new Set(wanted.map(pairDayKey))];
  let room = budget;
  for (const key of keys) {
    const stories = (found.get(key) ?? []).map(
      ({ url, title, events, articles, avg_tone, event }): Story => ({
        url,
        title: title && title.length > MOST_TITLE_LENGTH ? `${title.slice(0, MOST_TITLE_LENGTH)}…` : title,
        events,
        articles,
        avg_tone,
        event,
      }),
    );
    room -= sizeOf([key, stories]);
    if (room < 0) break;
    shifts.stories.push([key, stories]);
  }
  const lacking = keys.length - shifts.stories.length;
  if (lacking > 0) leftOut.push(`${dataset.name}: the stories of the ${lacking} weakest shifts did not fit.`);
}

/** The `events` dataset that has the most of the shifts' days. Synthetic stories must never explain a real shift. */
function storySource(dataset: LakeDataset, all: readonly LakeDataset[], { rows }: Shifts): LakeDataset | undefined {
  const isSynthetic = ({ report }: LakeDataset) => report?.synthetic === true;
  const shiftsHeld = (events: LakeDataset) => {
    const days = new Set(daysOf(tableOf(events, 'coverage') ?? tableOf(events, 'events')));
    return rows.filter(({ day }) => days.has(day)).length;
  };
  return all
    .filter((other) => other.builtIn === 'events' && isSynthetic(other) === isSynthetic(dataset))
    .sort(
      (one, other) => shiftsHeld(other) - shiftsHeld(one) || +(other.name === 'events') - +(one.name === 'events'),
    )[0];
}
