import { type Database, rowsOf } from '../query/database.ts';
import { quoted } from '../query/sql-text.ts';
import { type Column, isTemporal } from './columns.ts';

/** An entry of a B-tree index holds at most 2,704 bytes. */
const MOST_KEY_BYTES = 2600;
const MOST_KEY_COLUMNS = 4;

/** The indexes of built-in tables: one by day, and one for the commonest other look-up or join. */
const KEYS = new Map([
  ['pairs', ['day actor1_country actor2_country', 'actor1_country actor2_country day']],
  ['sectors', ['day state sector', 'state sector day']],
  ['events', ['day event_id', 'event_id']],
  ['mentions', ['day', 'event_id']],
  ['articles', ['day seen_at', 'record_id']],
  ['coverage', ['day feed kind']],
  ['alerts', ['phone']],
  ['cleaned', ['unique_id']],
  ['filtered', ['unique_id']],
]);

/** The columns of each index that a table gets. `view` has its rows. */
export async function keysOf(
  database: Database,
  table: string,
  view: string,
  columns: readonly Column[],
): Promise<string[][]> {
  const has = (wanted: string) => columns.some(({ name }) => name === wanted);
  const known = (KEYS.get(table) ?? []).map((key) => key.split(' ')).filter((key) => key.every(has));
  const keys = known.length > 0 ? known : [await leadingKey(database, view, columns)];
  // Partitions are removed by their day, which need not be among the first columns.
  const day = columns.findLast(({ name, type }) => type === 'date' && (name === 'dt' || name === 'day'))?.name;
  if (day && !keys.some(([first]) => first === day)) keys.push([day]);
  return keys.filter((key) => key.length > 0);
}

/**
 * Guesses the key of a user's table, which a part does not record. A table of totals starts with its key, so this takes
 * the first columns, up to one that looks like a measure: a decimal, or a whole number after columns that are already
 * unique.
 */
async function leadingKey(database: Database, view: string, columns: readonly Column[]): Promise<string[]> {
  const key: Column[] = [];
  const isUnique = async () => {
    const text = `SELECT count(*) = count(DISTINCT row(${key.map(({ source }) => quoted(source))})) AS yes FROM ${view}`;
    return key.length > 0 && (await rowsOf<{ yes: boolean }>(database, text))[0]?.yes;
  };
  for (const column of columns.slice(0, MOST_KEY_COLUMNS)) {
    const isLabel = column.type === 'text' || isTemporal(column);
    if (!isLabel && (column.type !== 'bigint' || (await isUnique()))) break;
    key.push(column);
  }
  return key.map(({ name }) => name);
}

/** False if a row of the view has more text in these columns than an index can hold. */
export async function fitsIndex(
  database: Database,
  view: string,
  columns: readonly Column[],
  key: readonly string[],
): Promise<boolean> {
  const texts = columns.filter(({ name, type }) => type === 'text' && key.includes(name));
  if (texts.length === 0) return true;
  const bytes = `strlen(concat(${texts.map(({ source }) => quoted(source))}))`;
  return (await rowsOf(database, `SELECT 1 FROM ${view} WHERE ${bytes} > ${MOST_KEY_BYTES} LIMIT 1`)).length === 0;
}
