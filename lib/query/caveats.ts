import type { Report } from '../contracts/report.ts';
import { spanOf } from '../formats/text/day.ts';
import type { StreamedAnswer } from './answer.ts';
import { daysOf } from './catalog.ts';
import type { Database } from './database.ts';
import type { FoundTable } from './find-table.ts';
import { daysText, gapNotes } from './gaps.ts';
import { lastPublished, recentReports } from './reports.ts';
import type { Grain, Span } from './span.ts';

export type Caveats = Required<Pick<StreamedAnswer, 'notes' | 'whenEmpty'>> & {
  isSynthetic: boolean;
  /** The first day asked for, or else the first that has files. */
  firstDay?: string;
};

/** The flags that leave rows out as they load, and the tables whose jobs have them. */
const FILTERS = ['country', 'theme'];
const FILTERED_TABLES = ['events', 'articles'];

/** The notes for a query of a GDELT table on these days, grouped `by` day, month or year. */
export async function caveatsOf(
  database: Database,
  found: FoundTable,
  span: Partial<Span>,
  by: Grain = 'day',
  unnamed: ReadonlySet<string> = new Set(),
): Promise<Caveats> {
  const { dataset, table } = found.table;
  // The report tells whether the dataset is synthetic or filtered. Only a local lake can be synthetic, so on a stack it
  // is read only for tables that can be filtered.
  const needsReport = database.folder !== undefined || FILTERED_TABLES.includes(table);
  const report = needsReport ? lastPublished(await recentReports(database.lake, [dataset]), dataset) : undefined;
  const isSynthetic = report?.synthetic === true;
  const [days, loaded] = [daysOf(found.table), daysOf(found.coverage)];
  const notes = [
    ...(isSynthetic ? [`The dataset ${dataset} is synthetic, and says nothing about the real world.`] : []),
    ...filterNotes(report),
    ...(await gapNotes(database, found.coverage, span, unnamed)),
    ...partialPeriodNotes(loaded, span, by),
  ];
  if (days[0] && !loaded[0])
    notes.push(`No file of ${dataset} is named for a GDELT slot, so what it lacks is not known.`);
  const asked = [...unnamed].filter((day) => day >= (span.from ?? day) && day <= (span.to ?? day));
  if (loaded[0] && asked.length > 0)
    notes.push(
      `What is lacking is not known for ${daysText(asked.length)} whose files are not named for GDELT's slots.`,
    );
  if (span.from === undefined && days[0] && loaded[0] && days[0] < loaded[0]) {
    const lateEvents = table === 'articles' ? '' : 'the few old events that later files told of, or ';
    notes.push(
      `Any rows before ${loaded[0]} are ${lateEvents}from files with no slot in their names. --from leaves them out.`,
    );
  }
  const holder = table === dataset ? `The dataset ${dataset}` : `The table ${table} of ${dataset}`;
  const held = days.length > 0 ? `has rows from ${days[0]} to ${days.at(-1)}` : 'has no rows';
  return { notes, whenEmpty: `No rows match. ${holder} ${held}.`, isSynthetic, firstDay: span.from ?? loaded[0] };
}

/** Every run of a dataset inherits its filters, so any report has them. */
export function filterNotes(report: Report | undefined): string[] {
  const options = report?.request?.options ?? {};
  const filters = FILTERS.flatMap((flag) => (options[flag] ? `--${flag} ${options[flag]}` : []));
  if (filters.length === 0) return [];
  return [
    `The dataset ${report?.dataset} was loaded with ${filters.join(' ')}. ` +
      'Counts and shares are of the rows that this kept, not of all of GDELT.',
  ];
}

/**
 * Notes a month or year that the dataset covers only in part. The days before its first file and after its last are not
 * reported as gaps, so such a period would look complete.
 */
function partialPeriodNotes(loaded: readonly string[], { from, to }: Partial<Span>, by: Grain): string[] {
  const [first, last] = [loaded[0], loaded.at(-1)];
  if (by === 'day' || !first || !last) return [];
  const periodOf = (day: string) => day.slice(0, by === 'year' ? 4 : 7);
  const cut = new Set([
    ...(from === undefined && spanOf(periodOf(first))?.first !== first ? [periodOf(first)] : []),
    ...(to === undefined && spanOf(periodOf(last))?.last !== last ? [periodOf(last)] : []),
  ]);
  if (cut.size === 0) return [];
  return [`The files run from ${first} to ${last}, which is only a part of ${[...cut].join(' and of ')}.`];
}
