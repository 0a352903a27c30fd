import type pg from 'pg';
import { codeOf, messageOf, RunError, UsageError } from '../contracts/errors.ts';
import { oneOf } from '../formats/text/suggest.ts';
import { endedRuns } from '../pipeline/report/report-files.ts';
import { listTables, type PublishedTable } from '../query/catalog.ts';
import { filterNotes } from '../query/caveats.ts';
import type { Database } from '../query/database.ts';
import { emptyTables } from '../query/empty-tables.ts';
import { gapNotes } from '../query/gaps.ts';
import { lastPublished, recentReports } from '../query/reports.ts';
import { TABLES_OF_JOBS } from '../query/schemas.ts';
import type { Span } from '../query/span.ts';
import { connect } from './connect.ts';
import { exportDataset } from './export-dataset.ts';
import type { Export, ExportedTable } from './export-table.ts';
import { recordedDatasets } from './records.ts';
import { addressOf, type Settings } from './settings.ts';

/** Advice for the errors that users can fix, by PostgreSQL's error code. */
const ADVICE: Record<string, string> = {
  '42501': 'Grant that right, or choose a schema of your own with --schema.',
  '2BP01': "The table's columns have changed. Drop what depends on the old ones, and export again.",
  '42701': 'The lake now has a column of that name. Rename yours, and export again.',
  '42703': 'Drop the table, and export again.',
  '22P05': 'Export to a database whose encoding is UTF8.',
  '54011': 'Publish fewer columns, or export the other datasets with --name.',
};

export type Scope = { schema?: string; name?: string; span: Partial<Span> };

/** Exports each dataset by itself, so that one that fails keeps no other from being exported. */
export async function exportLake(
  database: Database,
  settings: Settings,
  scope: Scope,
): Promise<{ rows: ExportedTable[]; notes: string[] }> {
  const { lake } = database;
  const tables = await listTables(lake);
  // A mistyped folder, or a disk that is not mounted, must not pass for a lake whose rows are all gone.
  if (tables.length === 0 && (await endedRuns(lake)).length === 0) {
    throw new UsageError(`The lake at ${lake.addressOf('')} has no tables yet. To make some, try: fanlake demo`);
  }
  tables.push(...(await emptyTables(lake, tables)));
  const client = await connect(settings);
  try {
    const target = { client, schema: scope.schema ?? (await currentSchema(client)) };
    const job: Export = { database, target, span: scope.span, notes: new Set() };
    const rows: ExportedTable[] = [];
    const failures: string[] = [];
    for (const dataset of await datasetsToExport(job, tables, scope.name)) {
      try {
        const caveats = await caveatsOf(job, dataset, tables);
        rows.push(
          ...(await exportDataset(
            job,
            dataset,
            tables.filter(({ parts }) => parts.length === 0),
          )),
        );
        for (const caveat of caveats) job.notes.add(caveat);
      } catch (error) {
        failures.push(`${dataset} was not exported, and its tables are as they were: ${explained(error)}`);
      }
    }
    const place = `the schema ${target.schema} at ${addressOf(settings)}`;
    const done = [...new Set(rows.map(({ dataset }) => dataset))];
    const summary = `${done.length > 0 ? `Exported ${done.join(', ')}` : 'Exported nothing'} to ${place}.`;
    if (failures.length > 0) throw new RunError([...failures, summary].join('\n'));
    return { rows, notes: [summary, ...job.notes] };
  } finally {
    await client.end();
  }
}

async function currentSchema(client: pg.Client): Promise<string> {
  return (
    (await client.query<{ schema: string | null }>('SELECT current_schema() AS schema')).rows[0]?.schema ?? 'public'
  );
}

/** The lake's datasets, and those that were exported from it earlier and are gone now. */
async function datasetsToExport({ database, target }: Export, tables: readonly PublishedTable[], only?: string) {
  const recorded = await recordedDatasets(target, database.lake.addressOf('')).catch((cause: unknown) => {
    throw new RunError(`Nothing was exported: ${explained(cause)}`, { cause });
  });
  const datasets = [...new Set([...tables.map(({ dataset }) => dataset), ...recorded])];
  if (only === undefined) return datasets;
  if (datasets.includes(only)) return [only];
  const advice = datasets.length > 0 ? `Choose ${oneOf(datasets)}.` : 'It has none.';
  throw new UsageError(`The lake has no dataset ${JSON.stringify(only)}. ${advice}`);
}

/** Notes on what the exported rows lack, such as gaps in coverage. */
async function caveatsOf({ database, span }: Export, dataset: string, tables: readonly PublishedTable[]) {
  const own = tables.filter((table) => table.dataset === dataset);
  if (own.length === 0) return [];
  const coverage = own.find(({ table, parts }) => table === 'coverage' && parts[0]?.day);
  const notes = (await gapNotes(database, coverage, span)).map((note) => `${dataset}: ${note}`);
  const report = lastPublished(await recentReports(database.lake, [dataset]), dataset);
  if (report && TABLES_OF_JOBS.has(report.job)) notes.unshift(...filterNotes(report));
  return report?.synthetic ? [`${dataset} is synthetic, and says nothing about the real world.`, ...notes] : notes;
}

function explained(error: unknown): string {
  const advice = ADVICE[String(codeOf(error))];
  return `${messageOf(error).split('\n')[0]?.replace(/\.$/, '')}.${advice ? ` ${advice}` : ''}`;
}
