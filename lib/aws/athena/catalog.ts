import { isDeepStrictEqual } from 'node:util';
import {
  CreateTableCommand,
  DeleteTableCommand,
  GetTablesCommand,
  type GlueClient,
  type Table,
  type TableInput,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import type { Lake } from '../../contracts/ports.ts';
import { tablesPrefix } from '../../pipeline/publish/table-paths.ts';
import { nameOf } from '../clients.ts';
import { pause } from '../retries.ts';
import { type Described, describeTables, type Subject } from './describe-tables.ts';

const MOST_ATTEMPTS = 6;
const RACES: readonly unknown[] = [
  'ConcurrentModificationException',
  'AlreadyExistsException',
  'EntityNotFoundException',
];
/** The description of the tables that this code creates. No other table is ever deleted. */
const MADE_BY = 'Kept up to date by fanlake.';

export type Catalog = { glue: GlueClient; DatabaseName: string };

/** Brings a dataset's tables in Glue in line with what the lake holds. */
export async function updateCatalog(catalog: Catalog, lake: Lake, subject: Subject): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      // Glue is read before the lake, and an update is conditional on the version that was read. So a call that saw an
      // older state of the lake cannot undo the work of one that saw a newer.
      const existing = await listTables(catalog);
      const wanted = await describeTables(lake, subject);
      for (const table of wanted) await putTable(catalog, table, existing);
      const gone = existing.filter(
        (table) =>
          table.Description === MADE_BY &&
          liesIn(lake.addressOf(tablesPrefix(subject.dataset)), table) &&
          !wanted.some(({ folder }) => liesIn(folder, table)),
      );
      const { glue, DatabaseName } = catalog;
      for (const { Name } of gone) await glue.send(new DeleteTableCommand({ DatabaseName, Name }));
      return;
    } catch (error) {
      if (!RACES.includes(nameOf(error)) || attempt === MOST_ATTEMPTS) throw error;
      await pause(attempt);
    }
  }
}

async function listTables({ glue, DatabaseName }: Catalog): Promise<Table[]> {
  const tables: Table[] = [];
  let NextToken: string | undefined;
  do {
    const page = await glue.send(new GetTablesCommand({ DatabaseName, NextToken }));
    tables.push(...(page.TableList ?? []));
    NextToken = page.NextToken;
  } while (NextToken);
  return tables;
}

async function putTable(
  { glue, DatabaseName }: Catalog,
  { folder, input }: Described,
  existing: Table[],
): Promise<void> {
  // The name may be taken, by a user's own table or by another dataset (`tone-2019` and `tone_2019`). It then gets a
  // number.
  let Name = existing.find((table) => table.Description === MADE_BY && liesIn(folder, table))?.Name ?? input.Name;
  const holder = () => existing.find((table) => table.Name === Name);
  for (let rank = 2; holder() && !liesIn(folder, holder()); rank++) Name = `${input.Name}_${rank}`;
  const current = holder();
  const TableInput = { ...input, Name, Description: current ? current.Description : MADE_BY };
  if (!current) {
    await glue.send(new CreateTableCommand({ DatabaseName, TableInput }));
    existing.push(TableInput);
  } else if (!isDeepStrictEqual(comparedFields(current), comparedFields(TableInput))) {
    await glue.send(new UpdateTableCommand({ DatabaseName, TableInput, VersionId: current.VersionId }));
  }
}

const liesIn = (folder: string, table?: Table): boolean =>
  Boolean(table?.StorageDescriptor?.Location?.startsWith(folder));

/** The fields by which two tables are compared. Glue adds others by itself. */
function comparedFields({ Parameters, StorageDescriptor }: Pick<TableInput, 'Parameters' | 'StorageDescriptor'>) {
  return [Parameters, StorageDescriptor?.Location, StorageDescriptor?.Columns?.map(({ Name, Type }) => [Name, Type])];
}
