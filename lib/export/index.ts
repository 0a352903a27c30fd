import { UsageError } from '../contracts/errors.ts';
import type { PlaceOptions } from '../place.ts';
import type { Answer } from '../query/answer.ts';
import { parseSpan } from '../query/span.ts';
import type { ExportedTable } from './export-table.ts';
import { settingsOf } from './settings.ts';

export type { ExportedTable };

const COLUMNS = ['dataset', 'table', 'rows', 'parts_written', 'rows_written', 'rows_removed'];

export interface ExportOptions extends PlaceOptions {
  /** Made if it is absent. Default: the first of the user's search path, which is usually `public`. */
  schema?: string;
  /** Only this dataset. */
  name?: string;
  /** Only the partitions of these days, months or years. Other days stay as they are in the database. */
  from?: string;
  to?: string;
  /** Called before a stack's parts are copied to the cache. */
  onFetch?(parts: number, bytes: number): void;
}

/**
 * Brings PostgreSQL's copies of the published tables up to date, as `fanlake export postgres` does, and gives a row
 * for each table. What `url` leaves out is taken from the `PG*` variables.
 */
export async function exportPostgres(url?: string, options: ExportOptions = {}): Promise<Answer<ExportedTable>> {
  const { schema, name } = options;
  // A URL in the place of either would be quoted in a message, with its password.
  if ([schema, name].some((text) => text === '' || text?.includes('://'))) {
    throw new UsageError('--schema and --name each take a name, as in --schema news.');
  }
  const [settings, span] = [settingsOf(url), parseSpan(options)];
  const [{ withDatabase }, { exportLake }] = await Promise.all([
    import('../query/database.ts'),
    import('./export-lake.ts'),
  ]);
  const exported = await withDatabase(options, (database) => exportLake(database, settings, { schema, name, span }));
  return { columns: COLUMNS, ...exported };
}
