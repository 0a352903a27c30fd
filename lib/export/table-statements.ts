import { quoted } from '../query/sql-text.ts';
import type { Column } from './columns.ts';
import { notOurs, type PartRecord, qualified, type Target } from './records.ts';

/*
 * A table is changed in place and never dropped or truncated. So grants and views on it last, and a reader whose
 * transaction began before an export goes on seeing the earlier rows.
 */

const definition = ({ name, type }: Column) => `${quoted(name)} ${type}`;

export async function createTable(target: Target, name: string, columns: readonly Column[]): Promise<void> {
  const table = qualified(target, name);
  const { rowCount } = await target.client.query('SELECT FROM pg_class WHERE oid = to_regclass($1)', [table]);
  if (rowCount) throw notOurs(target, name);
  await target.client.query(`CREATE TABLE ${table} (${columns.map(definition)})`);
}

/** Gives a table the `wanted` columns in place of the `earlier` ones. Columns that users have added stay. */
export async function alterColumns(
  target: Target,
  name: string,
  earlier: readonly Column[],
  wanted: readonly Column[],
): Promise<void> {
  const lacking = (columns: readonly Column[], others: readonly Column[]) =>
    columns.filter((column) => !others.some((other) => definition(other) === definition(column)));
  const changes = [
    ...lacking(earlier, wanted).map((column) => `DROP COLUMN IF EXISTS ${quoted(column.name)}`),
    ...lacking(wanted, earlier).map((column) => `ADD COLUMN ${definition(column)}`),
  ];
  if (changes.length > 0) await target.client.query(`ALTER TABLE ${qualified(target, name)} ${changes}`);
}

export async function countRows(target: Target, name: string): Promise<number> {
  const { rows } = await target.client.query<{ count: string }>(`SELECT count(*) FROM ${qualified(target, name)}`);
  return Number(rows[0]?.count);
}

/** Removes the rows within these parts' bounds, or all rows. */
export async function removeRows(target: Target, name: string, parts: readonly PartRecord[] | 'all'): Promise<number> {
  let removed = 0;
  for (const { bounds } of parts === 'all' ? [{ bounds: {} }] : parts.filter(({ rows }) => rows > 0)) {
    const ranges = Object.keys(bounds).map(
      (column, at) => `${quoted(column)} BETWEEN $${2 * at + 1} AND $${2 * at + 2}`,
    );
    const text = `DELETE FROM ${qualified(target, name)} WHERE ${ranges.join(' AND ') || 'true'}`;
    removed += (await target.client.query(text, Object.values(bounds).flat())).rowCount ?? 0;
  }
  return removed;
}

export async function createIndex(target: Target, name: string, key: readonly string[]): Promise<void> {
  if (await indexOn(target, name, key)) return;
  await target.client.query(`CREATE INDEX ON ${qualified(target, name)} (${key.map(quoted)})`);
}

export async function dropIndex(target: Target, name: string, key: readonly string[]): Promise<void> {
  const index = await indexOn(target, name, key);
  if (index) await target.client.query(`DROP INDEX ${index}`);
}

/** As SQL, the name that PostgreSQL gave to the first index on just these columns. */
async function indexOn(target: Target, name: string, key: readonly string[]): Promise<string | undefined> {
  const { rows } = await target.client.query<{ index: string }>(
    `SELECT indexrelid::regclass::text AS index FROM pg_index WHERE indrelid = $1::text::regclass
       AND $2 = ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = indexrelid ORDER BY attnum)
     ORDER BY indexrelid`,
    [qualified(target, name), key],
  );
  return rows[0]?.index;
}
