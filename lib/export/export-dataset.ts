import { isDeepStrictEqual } from 'node:util';
import type { Lake } from '../contracts/ports.ts';
import { listTables, type PublishedTable } from '../query/catalog.ts';
import { type Export, type ExportedTable, exportTable } from './export-table.ts';
import { postgresNames } from './names.ts';
import { inTransaction, prepareSchema, readRecords } from './records.ts';

const MOST_ROUNDS = 6;

type NamedTable = PublishedTable & { name: string };

/**
 * Exports a dataset's tables in one transaction. If a run publishes meanwhile, its changes are exported in the same
 * transaction, until the lake stays the same for a whole round. `empty` are the tables that have no parts.
 */
export function exportDataset(
  job: Export,
  dataset: string,
  empty: readonly PublishedTable[],
): Promise<ExportedTable[]> {
  const { client } = job.target;
  return inTransaction(job.target, async () => {
    await prepareSchema(job.target);
    const totals = new Map<string, ExportedTable>();
    let tables = await namedTables(job.database.lake, dataset, empty);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const listed = tables;
      await client.query('SAVEPOINT round');
      const [outcome] = await Promise.allSettled([exportRound(job, dataset, listed)]);
      tables = await namedTables(job.database.lake, dataset, empty);
      const isSettled = isDeepStrictEqual(listed, tables);
      if (outcome.status === 'fulfilled') {
        for (const table of outcome.value) totals.set(table.table, sum(totals.get(table.table), table));
        if (isSettled) return [...totals.values()];
      } else {
        if (isSettled) throw outcome.reason;
        await client.query('ROLLBACK TO round');
      }
    }
    throw new Error('runs keep changing its tables. Export it again when they have ended');
  });
}

async function exportRound(job: Export, dataset: string, tables: readonly NamedTable[]): Promise<ExportedTable[]> {
  const names = tables.map(({ name }) => name);
  const records = await readRecords(job.target, dataset, names);
  const lake = job.database.lake.addressOf('');
  const gone = records
    .filter(({ name }) => !names.includes(name))
    .map(({ name }): NamedTable => ({ dataset, table: name, view: name, name, parts: [] }));

  const exported: ExportedTable[] = [];
  for (const table of [...tables, ...gone]) {
    const record = records.find(({ name }) => name === table.name);
    if (record && record.lake !== lake) {
      job.notes.add(`The tables of ${dataset} held the rows of the lake at ${record.lake}, and now follow this one.`);
    }
    const result = await exportTable(job, table, table.name, record);
    if (!result) continue;
    exported.push(result);
    if (table.parts.length === 0 && result.rows_removed > 0) {
      job.notes.add(`The lake has no rows for ${table.name} any more. Drop the table if it is of no more use.`);
    }
    if (!record && table.name !== table.view) {
      job.notes.add(`${table.view} is too long a name for PostgreSQL, so its table is ${table.name}.`);
    }
  }
  return exported;
}

/**
 * A dataset's tables, with their names in PostgreSQL. Names must not clash with other datasets', so the whole lake is
 * listed.
 */
async function namedTables(lake: Lake, dataset: string, empty: readonly PublishedTable[]): Promise<NamedTable[]> {
  const published = await listTables(lake);
  const tables = [...published, ...empty.filter(({ view }) => !published.some((table) => table.view === view))];
  const names = postgresNames(tables.map(({ view }) => view));
  return tables
    .map((table, index) => ({ ...table, name: names[index] ?? table.view }))
    .filter((table) => table.dataset === dataset);
}

function sum(earlier: ExportedTable | undefined, later: ExportedTable): ExportedTable {
  const total = { ...later };
  for (const count of ['parts_written', 'rows_written', 'rows_removed'] as const) total[count] += earlier?.[count] ?? 0;
  return total;
}
