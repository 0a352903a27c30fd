import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

/** Throws unless each table in a peer's folder has the rows of its namesake in the lake, with decimals to 1e-9. */
export async function checkSameTables(lake: string, folder: string, peer: string): Promise<void> {
  const names = readdirSync(folder);
  if (names.length === 0) throw new Error(`${peer} wrote no table.`);
  const instance = await DuckDBInstance.create(':memory:');
  try {
    const connection = await instance.connect();
    for (const name of names) {
      const table = basename(name, '.parquet');
      const ours = join(lake, 'tables/*', table, 'parquet/**/*.parquet');
      const theirs = join(folder, name, table === name ? '**/*.parquet' : '');
      const difference = await differenceOf(connection, ours, theirs);
      if (difference) throw new Error(`${peer} and fanlake disagree on the table ${table}: ${difference}.`);
    }
  } finally {
    instance.closeSync();
  }
}

async function differenceOf(connection: DuckDBConnection, ours: string, theirs: string): Promise<string | undefined> {
  const read = (glob: string) => `read_parquet('${glob.replaceAll("'", "''")}', hive_partitioning = false)`;
  const rowsOf = async (sql: string) => (await connection.runAndReadAll(sql)).getRowsJson();
  const columns = (await rowsOf(`DESCRIBE FROM ${read(ours)}`)).map(([name, type]) => ({ name: `"${name}"`, type }));
  const decimals = columns.filter(({ type }) => type === 'DOUBLE').map(({ name }) => name);
  const exact = columns.filter(({ type }) => type !== 'DOUBLE').map(({ name }) => `${name}::TEXT`);
  // A hash stands for all the exact cells of a row, which keeps the join small. Rows that share it are numbered.
  const nth = `row_number() OVER (PARTITION BY cells ORDER BY ${['cells', ...decimals]})`;
  const keyed = (glob: string) =>
    `(SELECT *, hash(cells, ${nth}) AS key FROM (SELECT ${[`hash(${exact}) AS cells`, ...decimals]} FROM ${read(glob)}))`;
  const close = decimals.map(
    (name) =>
      `coalesce(abs(a.${name} - b.${name}) <= 1e-9 * greatest(1, abs(a.${name})), coalesce(a.${name}, b.${name}) IS NULL)`,
  );
  const [[ourRows, theirRows, matches] = []] = await rowsOf(`
    SELECT (SELECT count(*) FROM ${read(ours)}), (SELECT count(*) FROM ${read(theirs)}),
      count(DISTINCT key) FILTER (${['true', ...close].join(' AND ')})
    FROM ${keyed(ours)} AS a JOIN ${keyed(theirs)} AS b USING (key)`);
  if (ourRows === matches && theirRows === matches) return undefined;
  return `fanlake has ${ourRows} rows and the peer ${theirRows}, of which ${matches} match`;
}
