import { UsageError } from '../contracts/errors.ts';
import { oneOf } from '../formats/text/suggest.ts';
import { checkDatasetName } from '../pipeline/state/dataset.ts';
import { placeFlag } from '../place-flag.ts';
import { listTables, type PublishedTable, viewName } from './catalog.ts';
import { attach, columnsOf, type Database } from './database.ts';
import { isDemoLake, lastPublished, recentReports } from './reports.ts';

type Wanted = { job: string; table: string; name?: string; from?: string; to?: string; isDemo?: boolean };

export type FoundTable = { table: PublishedTable; coverage?: PublishedTable };

/** A GDELT job's table and its coverage. The error for an absent one has the command that makes it. */
export async function findTable(database: Database, wanted: Wanted): Promise<FoundTable> {
  const dataset = wanted.name ?? wanted.job;
  checkDatasetName(dataset);
  const tables = await listTables(database.lake, dataset);
  const coverage = tables.find(({ table }) => table === 'coverage');
  const table = tables.find(({ table }) => table === wanted.table);
  if (table) return { table, coverage };

  const reports = await recentReports(database.lake);
  const job = lastPublished(reports, dataset)?.job;
  // A dataset whose files gave no rows has no parts, and an empty answer.
  if (job === wanted.job)
    return { table: { dataset, table: wanted.table, view: viewName(dataset, wanted.table), parts: [] }, coverage };

  const others = (await listTables(database.lake)).filter(({ table }) => table === wanted.table);
  const place = database.lake.addressOf('');
  const isOther = job !== undefined || tables.length > 0;
  const lines = [
    isOther
      ? `The dataset ${dataset} has no table ${wanted.table}, which the job ${wanted.job} publishes. Make one with:`
      : `The lake at ${place} has no dataset ${dataset}. Make it with:`,
    `  ${runCommand(database, { ...wanted, name: isOther ? undefined : wanted.name, isDemo: isDemoLake(reports) })}`,
  ];
  if (others.length > 0)
    lines.push(`Or ask one that it has: add ${oneOf(others.map((other) => `--name ${other.dataset}`))}.`);
  throw new UsageError(lines.join('\n'));
}

/**
 * Like `attach`, but checks for the `needed` columns, since a user's job may give its table a built-in table's name.
 */
export async function attachOfJob(
  database: Database,
  table: PublishedTable,
  wanted: Wanted,
  needed: readonly string[],
): Promise<string> {
  const view = await attach(database, table);
  const columns = await columnsOf(database, view);
  const absent = needed.filter((name) => !columns.includes(name));
  if (absent.length === 0) return view;
  const name = table.dataset === wanted.job ? `gdelt-${wanted.job}` : undefined;
  throw new UsageError(
    `The table ${table.table} of ${table.dataset} has no column ${oneOf(absent)}, as that of the job ${wanted.job} has. ` +
      `Make one with:\n  ${runCommand(database, { ...wanted, name })}`,
  );
}

/** The command that loads these days into a GDELT dataset. The demo's lake gets samples, and never real files. */
export function runCommand({ options }: Database, { job, name, from, to, isDemo }: Omit<Wanted, 'table'>): string {
  if (isDemo) return `fanlake demo ${job}${placeFlag({ lake: options.lake ?? 'lake' })}`;
  const days = `--from ${from ?? to ?? '2019-12'} --to ${to ?? from ?? '2019-12'}`;
  return `fanlake run ${job} ${days}${name && name !== job ? ` --name ${name}` : ''}${placeFlag(options)}`;
}
