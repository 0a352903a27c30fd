import type { Answering } from './answer.ts';
import { daysOf } from './catalog.ts';
import type { Database } from './database.ts';
import type { FoundTable } from './find-table.ts';
import { gapNotes } from './gaps.ts';
import { lastPublished, recentReports } from './reports.ts';
import type { Span } from './span.ts';

export type Caveats = Required<Pick<Answering, 'notes' | 'whenEmpty'>> & {
  isSynthetic: boolean;
  /** The first day asked for, or else the first that has files. */
  firstDay?: string;
};

/** The flags that leave rows out as they load, and the tables whose jobs have them. */
const FILTERS = ['country', 'theme'];
const FILTERED_TABLES = ['events', 'articles'];

/** What a reader should know of a GDELT table's rows on these days. */
export async function caveatsOf(
  database: Database,
  { table, coverage }: FoundTable,
  span: Partial<Span>,
): Promise<Caveats> {
  const { dataset } = table;
  // Only `demo` makes samples, and only in a folder. So a stack is spared the reads, unless the rows may be filtered.
  const needsReport = database.folder !== undefined || FILTERED_TABLES.includes(table.table);
  const report = needsReport ? lastPublished(await recentReports(database.lake, [dataset]), dataset) : undefined;
  const isSynthetic = report?.synthetic === true;
  const notes = isSynthetic ? [`The dataset ${dataset} is synthetic, and says nothing about the real world.`] : [];
  const filters = FILTERS.flatMap((flag) => {
    const value = report?.request?.options?.[flag];
    return value ? `--${flag} ${value}` : [];
  });
  if (filters.length > 0) {
    notes.push(
      `The dataset ${dataset} was loaded with ${filters.join(' ')}. Counts and shares are of the rows that this kept, not of all of GDELT.`,
    );
  }
  notes.push(...(await gapNotes(database, coverage, span)));

  const days = daysOf(table);
  const [firstFiled] = daysOf(coverage);
  if (span.from === undefined && days[0] && firstFiled && days[0] < firstFiled) {
    notes.push(
      `Any rows before ${firstFiled} are only the few old events that later files told of. --from leaves them out.`,
    );
  }
  const held = days.length > 0 ? `has rows from ${days[0]} to ${days.at(-1)}` : 'has no rows';
  const whenEmpty = `No rows match. The table ${table.table} of ${dataset} ${held}.`;
  return { notes, whenEmpty, isSynthetic, firstDay: span.from ?? firstFiled };
}
