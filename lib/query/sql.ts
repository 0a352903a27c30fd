import { messageOf, UsageError } from '../contracts/errors.ts';
import { checkDatasetName } from '../pipeline/state/dataset.ts';
import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from './answer.ts';
import { DAY_TABLES, listTables, type PublishedTable, within } from './catalog.ts';
import { filterNotes } from './caveats.ts';
import { attach, attachColumns, type Bindings, type Database, resultOf } from './database.ts';
import { emptyTables } from './empty-tables.ts';
import { gapNotes } from './gaps.ts';
import { attachLookup, LOOKUPS } from './lookups.ts';
import { lastPublished, recentReports } from './reports.ts';
import { TABLES_OF_JOBS } from './schemas.ts';
import { parseSpan, type Span } from './span.ts';
import { adviceOnColumn, adviceOnView } from './sql-advice.ts';

export interface SqlOptions extends PlaceOptions {
  /** A dataset whose tables also go by their bare names, such as `pairs`. */
  name?: string;
  /** Leaves the partitions of other days out of every view, and unfetched. A day, a month or a year. */
  from?: string;
  to?: string;
  /** For the statement's `$name`, `$1` or `?`. */
  values?: Bindings;
}

/** Statements that list views, and those that can read one without spelling its name. */
const LISTS_VIEWS = /\b(show|pragma|information_schema|pg_\w+|sqlite_\w+|duckdb_\w+)\b/i;
const READS_ANY_VIEW = /\bquery(_table)?\s*\(/i;
const USERS_MISTAKE =
  /^(Failed to extract statements: )?(Parser|Binder|Catalog|Syntax) Error|^Failed to (extract|bind)/;

const LIST_COLUMNS = [...TABLES_OF_JOBS.values()]
  .flat()
  .flatMap(({ columns }) => columns.filter(({ type }) => type === 'list').map(({ name }) => name));

export async function answerSql(database: Database, text: string, options: SqlOptions): Promise<StreamedAnswer> {
  const { name, values } = options;
  if (!text.replace(/--.*|\/\*[\s\S]*?\*\/|[\s;]/g, ''))
    throw new UsageError('Give a statement, as in: fanlake sql "SHOW TABLES"');
  if (name !== undefined) checkDatasetName(name);
  const span = parseSpan(options);
  const published = await listTables(database.lake);
  const tables = [...published, ...(await emptyTables(database.lake, published))];
  const views = tables.flatMap((table) =>
    table.dataset === name ? [table, { ...table, view: table.table.toLowerCase() }] : table,
  );

  // Attaching a stack's table fetches it, so no more is attached than the statement needs.
  const words = new Set(text.toLowerCase().split(/\W+/));
  const named = tables.filter(({ view, dataset, table }) => words.has(view) || (dataset === name && words.has(table)));
  const notes = await notesOn(database, named, published, span);
  for (const table of views) {
    const asked = within(table, span);
    if (words.has(table.view) || READS_ANY_VIEW.test(text)) {
      await (asked.parts.length > 0 ? attach(database, asked) : attachColumns(database, table, 'false'));
    } else if (LISTS_VIEWS.test(text)) {
      await attachColumns(database, table, "error('Name this view to read it.')");
    }
  }

  for (const lookup of LOOKUPS) {
    const isNeeded = words.has(lookup.schema.name) || READS_ANY_VIEW.test(text) || LISTS_VIEWS.test(text);
    if (isNeeded) await attachLookup(database, lookup);
  }

  try {
    return { ...(await resultOf(database, text, values)), notes, joined: LIST_COLUMNS };
  } catch (cause) {
    const message = messageOf(cause);
    const absent = /Catalog Error: Table with name (.+) does not exist/.exec(message)?.[1];
    if (absent) throw new UsageError(await adviceOnView(absent.toLowerCase(), views, database), { cause });
    if (!USERS_MISTAKE.test(message)) throw cause;
    const advice = adviceOnColumn(message, named, database);
    throw new UsageError([message.replace(/^Failed to extract statements: /, ''), ...advice].join('\n'), { cause });
  }
}

/** What the GDELT datasets of a statement's tables lack. */
async function notesOn(
  database: Database,
  named: readonly PublishedTable[],
  published: readonly PublishedTable[],
  span: Partial<Span>,
): Promise<string[]> {
  const datasets = new Set(
    named.filter(({ table }) => table !== 'coverage' && DAY_TABLES.includes(table)).map(({ dataset }) => dataset),
  );
  const reports = datasets.size > 0 ? await recentReports(database.lake, [...datasets]) : [];
  const notes: string[] = [];
  for (const dataset of datasets) {
    const coverage = published.find((table) => table.dataset === dataset && table.table === 'coverage');
    // The statement may not need the coverage, so a fault there does not stop it.
    const gaps = await gapNotes(database, coverage, span).catch((error) => [messageOf(error)]);
    notes.push(...filterNotes(lastPublished(reports, dataset)), ...gaps.map((gap) => `${dataset}: ${gap}`));
  }
  return notes;
}
