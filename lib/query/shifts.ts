import { addDays, dayNumber } from '../formats/text/day.ts';
import type { PlaceOptions } from '../place.ts';
import { resultOfRows, type StreamedAnswer } from './answer.ts';
import { within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { attach, type Database } from './database.ts';
import { findTable, runCommand } from './find-table.ts';
import { daysText, firstFew } from './gaps.ts';
import { loadedDays } from './loaded-days.ts';
import { hasActor } from './pair-filter.ts';
import { eventTables, findShiftsCheckingArticles } from './shift-articles.ts';
import { type Comparison, countriesOf, DAYS_BEFORE, type FoundPairs, readComparisons } from './shift-days.ts';
import { FEWEST_DAYS, type Shift } from './shift-score.ts';
import { type DayOptions, parseSpan, type Span } from './span.ts';
import { actorCodes } from './typed-names.ts';

/** With none of `day`, `from` and `to`, the last whole day is judged. */
export interface ShiftOptions extends PlaceOptions, DayOptions {
  /** The dataset. Default: `country-tone`. */
  name?: string;
  /** Keeps pairs with this country on either side. */
  country?: string;
}

export type ShiftRow = {
  day: string;
  actor1_country: string;
  actor2_country: string;
  /** `share` is the pair's part of all the day's events that have two countries, from 0 to 1. */
  measure: 'tone' | 'share';
  /** The median of the days before. */
  usual: number;
  value: number;
  /** How unusual `value` is, either way, in standard deviations. */
  score: number;
};

/** `days` are those that could be judged. */
export type Shifts = StreamedAnswer & Caveats & { days: string[] };

const COLUMNS = ['day', 'actor1_country', 'actor2_country', 'measure', 'usual', 'value', 'score'] as const;
const JOB = 'country-tone';
/** How many days are held in memory at once, and how many at a time are searched for the last whole one. */
const DAYS_AT_ONCE = 120;
const DAYS_SEARCHED = 3;

export async function answerShifts(database: Database, options: ShiftOptions): Promise<Shifts> {
  const asked = parseSpan(options);
  const tables = await findTable(database, { job: JOB, table: 'pairs', ...withHistory(asked), name: options.name });
  const found = { ...tables, loaded: await loadedDays(database, tables) };
  const loaded = found.loaded.all;
  const [first, last] = [loaded[0], loaded.at(-1)];
  const whole = asked.from || asked.to ? undefined : await lastWholeDay(database, found, loaded);
  const from = asked.from ?? whole?.today.day ?? (asked.to && first && first < asked.to ? first : (asked.to ?? last));
  const to = asked.to ?? whole?.today.day ?? (asked.from && last && last < asked.from ? asked.from : last);
  const hasCode = async (code: string) =>
    hasActor(database, await attach(database, within(found.table, { from, to })))(code);
  const codes = options.country === undefined ? undefined : await actorCodes(options.country, hasCode);

  const isAsked = ({ pair }: Shift) => !codes || countriesOf(pair).some((code) => codes.includes(code));
  const events = await eventTables(database);
  const rows: ShiftRow[] = [];
  const setAside = new Set<string>();
  const compared = new Map<string, number>();
  const held = loaded.filter((day) => from && to && day >= from && day <= to);
  for await (const { today, before } of whole ? [whole] : comparisonsOn(database, found, held)) {
    if (before) compared.set(today.day, before.length);
    if (!before || before.length < FEWEST_DAYS) continue;
    const { shifts, ofOneArticle } = await findShiftsCheckingArticles(database, events, today, before);
    for (const { pair } of ofOneArticle.filter(isAsked))
      setAside.add(`${countriesOf(pair).join(' to ')} on ${today.day}`);
    for (const { pair, measure, usual, value, score } of shifts.filter(isAsked)) {
      const [actor1_country = '', actor2_country = ''] = countriesOf(pair);
      rows.push({ day: today.day, actor1_country, actor2_country, measure, usual, value, score });
    }
  }
  rows.sort((a, b) => b.score - a.score);

  // Days before the dataset's first are no gap, unless they were asked for.
  const start = from && [addDays(from, -DAYS_BEFORE), first && first < from ? first : from].sort()[1];
  const caveats = await caveatsOf(database, found, { from: start, to }, 'day', found.loaded.unnamed);
  if (setAside.size > 0) caveats.notes.push(`Left out, since one article made the shift: ${firstFew([...setAside])}.`);
  const days = [...compared].flatMap(([day, count]) => (count >= FEWEST_DAYS ? day : []));
  if (from && to) {
    const advice = (day: string) => {
      const command = runCommand(database, { job: JOB, name: options.name, ...withHistory({ from: day, to: day }) });
      return caveats.isSynthetic ? '' : `\nLoad the days before with:\n  ${command}`;
    };
    caveats.notes.push(...notesOn({ from, to }, compared, advice));
  }
  const [firstJudged, lastJudged] = [days[0], days.at(-1)];
  const period = firstJudged === lastJudged ? `on ${firstJudged}` : `from ${firstJudged} to ${lastJudged}`;
  const whenEmpty = firstJudged ? `No pair was unusual ${period}.` : 'No day could be judged.';
  return { ...resultOfRows(COLUMNS, rows), ...caveats, whenEmpty, days };
}

function withHistory({ from, to }: Partial<Span>): Partial<Span> {
  const first = from ?? to;
  return first ? { from: addDays(first, -DAYS_BEFORE), to: to ?? from } : {};
}

async function lastWholeDay(
  database: Database,
  found: FoundPairs,
  days: readonly string[],
): Promise<Comparison | undefined> {
  for (let end = days.length; end > 0; end -= DAYS_SEARCHED) {
    let last: Comparison | undefined;
    for await (const comparison of comparisonsOn(database, found, days.slice(Math.max(0, end - DAYS_SEARCHED), end))) {
      if (comparison.isWhole) last = comparison;
    }
    if (last) return last;
  }
}

async function* comparisonsOn(
  database: Database,
  found: FoundPairs,
  days: readonly string[],
): AsyncGenerator<Comparison> {
  for (let start = 0; start < days.length; start += DAYS_AT_ONCE) {
    const [from = '', ...rest] = days.slice(start, start + DAYS_AT_ONCE);
    yield* await readComparisons(database, found, { from, to: rest.at(-1) ?? from });
  }
}

/** `compared` has the days with enough files, and how many earlier days each could be compared with. */
function notesOn(
  { from, to }: Span,
  compared: ReadonlyMap<string, number>,
  adviceFor: (day: string) => string,
): string[] {
  const notes: string[] = [];
  const lacking = dayNumber(to) - dayNumber(from) + 1 - compared.size;
  if (lacking > 0) notes.push(`Not judged, for too few files or events: ${from === to ? from : daysText(lacking)}.`);
  const early = [...compared].flatMap(([day, count]) => (count < FEWEST_DAYS ? day : []));
  if (early[0]) {
    notes.push(
      `Not judged, since fewer than ${FEWEST_DAYS} of the ${DAYS_BEFORE} days before have enough files: ` +
        `${firstFew(early)}${adviceFor(early[0])}`,
    );
  }
  const count = from === to ? (compared.get(from) ?? 0) : 0;
  if (count >= FEWEST_DAYS && count < DAYS_BEFORE) {
    notes.push(`${from} is compared with ${count} of the ${DAYS_BEFORE} days before it. The others lack files.`);
  }
  return notes;
}
