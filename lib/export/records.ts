import type pg from 'pg';
import { quoted } from '../query/sql-text.ts';
import type { Column } from './columns.ts';

/** The table in which a schema records what was exported to it. No view's name starts with `_`. */
const RECORDS = '_fanlake_exports';
const RECORDS_COMMENT = 'The tables that fanlake export made in this schema, and the parts that they hold.';

/** The schema that an export writes to. */
export type Target = { client: pg.Client; schema: string };

/** The least and greatest value of each date and time column in which a part has no null, by the column's name. */
export type Bounds = Record<string, [first: string, last: string]>;

export interface PartRecord {
  path: string;
  day?: string;
  version: string;
  sha256: string;
  rows: number;
  bounds: Bounds;
}

export interface TableRecord {
  name: string;
  /** The address of the lake that it was last written from. */
  lake: string;
  dataset: string;
  columns: Column[];
  /** The columns of each index. */
  keys: string[][];
  parts: PartRecord[];
}

export const qualified = ({ schema }: Target, name: string): string => `${quoted(schema)}.${quoted(name)}`;

/** Runs `work` in one transaction, after any other export to this schema has ended its own. */
export async function inTransaction<T>({ client, schema }: Target, work: () => Promise<T>): Promise<T> {
  await client.query("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL TimeZone = 'UTC'");
  try {
    await client.query("SELECT pg_advisory_xact_lock(hashtext('fanlake export'), hashtext($1))", [schema]);
    const result = await work();
    await client.query('COMMIT');
    return result;
  } catch (error) {
    // If the connection is lost, the server has rolled back by itself.
    await client.query('ROLLBACK').catch(() => {});
    throw error;
  }
}

/** Makes the schema and its table of records, where they are absent. */
export async function prepareSchema(target: Target): Promise<void> {
  const { client, schema } = target;
  if (await hasRecords(target)) return;
  // IF NOT EXISTS would need the right to create schemas even when this one exists.
  const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1::name', [schema]);
  if (!rowCount) await client.query(`CREATE SCHEMA ${quoted(schema)}`);
  const records = qualified(target, RECORDS);
  await client.query(
    `CREATE TABLE ${records} (name text PRIMARY KEY, relation regclass NOT NULL, lake text NOT NULL,
       dataset text NOT NULL, exported_at timestamptz NOT NULL, columns json, keys json, parts json);
     COMMENT ON TABLE ${records} IS '${RECORDS_COMMENT}'`,
  );
}

/**
 * The records of a dataset's tables, and of tables with these names. A record is ignored if its table was dropped and
 * another was given the name. It refers to its table by `regclass`, which survives a dump and a restore.
 */
export async function readRecords(target: Target, dataset: string, names: readonly string[]): Promise<TableRecord[]> {
  const { rows } = await target.client.query<TableRecord>(
    `SELECT name, lake, dataset, columns, keys, parts FROM ${qualified(target, RECORDS)}
     WHERE (dataset = $2 OR name = ANY($3)) AND relation = to_regclass(format('%I.%I', $1::text, name)) ORDER BY name`,
    [target.schema, dataset, names],
  );
  return rows;
}

/** The datasets that were exported from this lake. */
export async function recordedDatasets(target: Target, lake: string): Promise<string[]> {
  if (!(await hasRecords(target))) return [];
  const text = `SELECT DISTINCT dataset FROM ${qualified(target, RECORDS)} WHERE lake = $1`;
  return (await target.client.query<{ dataset: string }>(text, [lake])).rows.map(({ dataset }) => dataset);
}

export async function writeRecord(target: Target, record: TableRecord): Promise<void> {
  const { name, lake, dataset, columns, keys, parts } = record;
  const records = qualified(target, RECORDS);
  await target.client.query(`DELETE FROM ${records} WHERE name = $1`, [name]);
  await target.client.query(`INSERT INTO ${records} VALUES ($1, $2::text::regclass, $3, $4, now(), $5, $6, $7)`, [
    name,
    qualified(target, name),
    lake,
    dataset,
    ...[columns, keys, parts].map((value) => JSON.stringify(value)),
  ]);
}

async function hasRecords(target: Target): Promise<boolean> {
  const { rows } = await target.client.query<{ comment: string | null }>(
    "SELECT obj_description(oid, 'pg_class') AS comment FROM pg_class WHERE oid = to_regclass($1)",
    [qualified(target, RECORDS)],
  );
  if (rows[0] && rows[0].comment !== RECORDS_COMMENT) throw notOurs(target, RECORDS);
  return rows.length > 0;
}

export function notOurs({ schema }: Target, name: string): Error {
  return new Error(
    `${schema}.${name} exists, and fanlake did not make it. Rename or drop it, or choose another schema with --schema`,
  );
}
