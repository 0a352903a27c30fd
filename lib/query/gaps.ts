import { addDays, dayNumber } from '../formats/text/day.ts';
import { daysOf, type PublishedTable, within } from './catalog.ts';
import { attach, type Database, rowsOf } from './database.ts';
import type { Span } from './span.ts';

const SPANS_NAMED = 3;

/** One day's files, over all feeds and kinds. */
export type DayCoverage = { day: string; expected: number; present: number; missing: number; failed: number };

export async function coverageByDay(database: Database, coverage: PublishedTable): Promise<DayCoverage[]> {
  const view = await attach(database, coverage);
  // A feed that has only one of a job's two kinds of file on a day has no row for the other.
  return rowsOf(
    database,
    `SELECT day, sum(expected) AS expected, sum(present) AS present, sum(missing) AS missing, sum(failed) AS failed
     FROM (SELECT day, max(expected) * (SELECT count(DISTINCT kind) FROM ${view}) AS expected,
         sum(least(loaded + empty, expected)) AS present, sum(missing) AS missing, sum(failed) AS failed
       FROM ${view} GROUP BY day, feed)
     GROUP BY day ORDER BY day`,
  );
}

/**
 * Notes on the files that are missing from the days asked for, which by default run from the dataset's first file to
 * its last. `unnamed` are days that were loaded from files with no slot in their names.
 */
export async function gapNotes(
  database: Database,
  coverage: PublishedTable | undefined,
  asked: Partial<Span>,
  unnamed: ReadonlySet<string> = new Set(),
): Promise<string[]> {
  const known = daysOf(coverage);
  const [first, last] = [known[0], known.at(-1)];
  if (!coverage || !first || !last) return [];
  const from = asked.from ?? (asked.to && asked.to < first ? asked.to : first);
  const to = asked.to ?? (asked.from && asked.from > last ? asked.from : last);
  const days = (await coverageByDay(database, within(coverage, asked))).filter(({ present }) => present > 0);
  const short = days.filter(({ present, expected }) => present < expected);
  const held = [...days.map(({ day }) => day), ...[...unnamed].filter((day) => day >= from && day <= to)].sort();
  const bare = dayNumber(to) - dayNumber(from) + 1 - held.length;
  const gaps: string[] = [];
  if (bare > 0) gaps.push(`no files for ${daysText(bare)} (${firstFew(spansBetween(held, { from, to }))})`);
  if (short.length > 0) {
    const counts = short.map(({ day, present, expected }) => `${day}: ${present} of ${expected}`);
    gaps.push(`only some files for ${daysText(short.length)} (${firstFew(counts)})`);
  }
  if (gaps.length === 0) return [];
  const period = from === to ? `on ${from}` : `from ${from} to ${to}`;
  return [`Coverage has gaps ${period}: ${gaps.join(', and ')}. Counts for those days are too low.`];
}

function spansBetween(days: readonly string[], { from, to }: Span): string[] {
  const starts = [from, ...days.map((day) => addDays(day, 1))];
  return starts.flatMap((start, index) => {
    const next = days[index];
    const end = next ? addDays(next, -1) : to;
    return start > end ? [] : start === end ? start : `${start} to ${end}`;
  });
}

export const daysText = (count: number) => (count === 1 ? '1 day' : `${count} days`);

export const firstFew = (items: readonly string[]) =>
  items.slice(0, SPANS_NAMED).join(', ') + (items.length > SPANS_NAMED ? ', …' : '');
