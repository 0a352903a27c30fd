import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDBConnection, DuckDBInstance, type DuckDBValue, listValue, StatementType } from '@duckdb/node-api';
import { messageOf, RunError } from '../contracts/errors.ts';
import { openLake, type PlaceOptions } from '../place.ts';
import type { PublishedTable } from './catalog.ts';
import type { OpenLake } from './part-files.ts';
import { quoted } from './sql-text.ts';
import { plainValue, type Value } from './values.ts';
import { selectionOf } from './views.ts';

type Scalar = string | number | bigint | boolean | null;

/** For `$name` in a statement, or as a list for `$1` or `?`. */
export type Bindings = Record<string, Scalar | readonly string[]> | readonly Scalar[];

/** A streamed result, which can be read only once. */
export interface Result {
  columns: string[];
  batches: AsyncIterable<Value[][]>;
}

/** A lake, and a DuckDB in memory that sees those of its tables that were attached. */
export interface Database extends OpenLake {
  options: PlaceOptions;
  connection: DuckDBConnection;
}

export async function withDatabase<T>(
  options: PlaceOptions & Pick<OpenLake, 'onFetch'>,
  use: (database: Database) => Promise<T>,
): Promise<T> {
  const { lake, folder } = await openLake({ lake: options.lake, stack: options.stack });
  const instance = await DuckDBInstance.create(':memory:', {
    // Extensions are downloads. Those that are needed are built in.
    autoinstall_known_extensions: 'false',
    temp_directory: join(tmpdir(), `fanlake-${randomUUID()}`),
  });
  const connection = await instance.connect();
  try {
    await connection.run("SET TimeZone = 'UTC'");
    return await use({ lake, folder, onFetch: options.onFetch, options, connection });
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** Creates a view over a table's parts, and returns its quoted name. */
export async function attach(
  database: Database,
  table: PublishedTable,
  view = table.view,
  condition = 'true',
): Promise<string> {
  const { connection, lake } = database;
  try {
    const rows = await selectionOf(connection, database, table);
    await connection.run(`CREATE OR REPLACE VIEW ${quoted(view)} AS FROM (${rows}) WHERE ${condition}`);
    return quoted(view);
  } catch (cause) {
    const place = lake.addressOf(`tables/${table.dataset}/${table.table}`);
    throw new RunError(`The table at ${place} cannot be read: ${messageOf(cause).split('\n')[0]}`, { cause });
  }
}

/** Creates a view that only has a table's columns, by reading one part. `condition` must let no row through. */
export function attachColumns(database: Database, table: PublishedTable, condition: string): Promise<string> {
  return attach(database, { ...table, parts: table.parts.slice(-1) }, table.view, condition);
}

export async function columnsOf({ connection }: Database, view: string): Promise<string[]> {
  return (await connection.run(`FROM ${view} LIMIT 0`)).columnNames();
}

/** All rows of a small result. The type `Row` is not checked. */
export async function rowsOf<Row>({ connection }: Database, text: string, values?: Bindings): Promise<Row[]> {
  return (await (await connection.run(text, bound(values))).convertRowObjects(plainValue)) as Row[];
}

/** Runs statements, and gives the result of the last. */
export async function resultOf({ connection }: Database, text: string, values?: Bindings): Promise<Result> {
  const statements = await connection.extractStatements(text);
  for (let index = 0; index < statements.count - 1; index++) await (await statements.prepare(index)).run();
  const statement = await statements.prepare(statements.count - 1);
  if (values) statement.bind(bound(values) ?? []);
  if (statement.statementType !== StatementType.SELECT || statements.count > 1) {
    const result = await statement.run();
    return { columns: result.deduplicatedColumnNames(), batches: result.yieldConvertedRows(plainValue) };
  }

  // DuckDB's Node client gives no error for a stream that fails midway. Inside a transaction, the next statement does.
  await connection.run('BEGIN');
  const result = await statement.stream();
  async function* batches() {
    yield* result.yieldConvertedRows(plainValue);
    try {
      await connection.run('SELECT 1');
    } catch (cause) {
      await connection.run('ROLLBACK');
      // Running the statement again without streaming throws the real error.
      await statement.run();
      throw new RunError('The query failed midway, so the rows above are not all. Run it again.', { cause });
    }
    await connection.run('COMMIT');
  }
  return { columns: result.deduplicatedColumnNames(), batches: batches() };
}

function bound(values?: Bindings): DuckDBValue[] | Record<string, DuckDBValue> | undefined {
  if (!values || Array.isArray(values)) return values && [...values];
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      value && typeof value === 'object' ? listValue(value) : value,
    ]),
  );
}
