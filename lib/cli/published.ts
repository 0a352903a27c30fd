import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SameRows } from '../datasets/check.ts';
import type { CoverageRow } from '../datasets/start-again.ts';
import type { PlaceOptions } from '../place.ts';

/*
 * `dataset check` and `dataset rebuild` have to read published tables. lib/datasets cannot import DuckDB or lib/query,
 * so the command passes it these two functions.
 */

export const sameRows: SameRows = async (...parts) => {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const folder = await mkdtemp(join(tmpdir(), 'fanlake-'));
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  try {
    const digests: string[] = [];
    for (const bytes of parts) {
      const file = join(folder, `${digests.length}.parquet`);
      await writeFile(file, bytes);
      const ask = async (text: string) => (await connection.runAndReadAll(text, [file])).getRowsJson();
      const shape = await ask('DESCRIBE SELECT * FROM read_parquet($1)');
      digests.push(
        JSON.stringify([shape, await ask('SELECT count(*), sum(hash(part)) FROM read_parquet($1) AS part')]),
      );
    }
    return digests[0] === digests[1];
  } catch {
    // What DuckDB cannot read is damaged.
    return false;
  } finally {
    connection.closeSync();
    instance.closeSync();
    await rm(folder, { recursive: true });
  }
};

export async function readCoverage(dataset: string, place: PlaceOptions): Promise<CoverageRow[]> {
  const [{ attach, rowsOf, withDatabase }, { listTables }] = await Promise.all([
    import('../query/database.ts'),
    import('../query/catalog.ts'),
  ]);
  return withDatabase(place, async (database) => {
    const table = (await listTables(database.lake)).find(
      (found) => found.dataset === dataset && found.table === 'coverage',
    );
    const columns =
      'CAST(day AS VARCHAR) AS day, feed, kind, CAST(expected AS INTEGER) AS expected, CAST(loaded AS INTEGER) AS loaded';
    return table ? rowsOf<CoverageRow>(database, `SELECT ${columns} FROM ${await attach(database, table)}`) : [];
  });
}
