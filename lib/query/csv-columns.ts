import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnType } from '../contracts/table.ts';
import { knownTable } from './schemas.ts';
import { quoted, SQL_TYPES } from './sql-text.ts';

/** Exactly how the CSV writer spells each type. So `0251` and `+40` can only be text. */
const SPELLINGS: [ColumnType, string][] = [
  ['int', '0|-?[1-9]\\d{0,17}'],
  ['double', '-?(0|[1-9]\\d{0,17})(\\.\\d*[1-9])?(e[+-]\\d+)?'],
  ['date', '\\d{4}-\\d\\d-\\d\\d'],
  ['timestamp', '\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z'],
];

const FORMULA_GUARD = "^'([=+\\-@\\t\\r])";

/** SQL expressions that give a CSV table's columns their Parquet types. `rows` selects them all as text. */
export async function typedColumns(connection: DuckDBConnection, table: string, rows: string): Promise<string[]> {
  const names = (await connection.run(`FROM (${rows}) LIMIT 0`)).columnNames();
  const known = knownTable(table);
  const columns = [...(known?.columns ?? []), ...(known?.extraColumns ?? [])];
  const declared = names.map((name) => columns.find((column) => column.name === name)?.type);
  // A job of one's own may give a table the name of a built-in one.
  const types = known?.isOpen || declared.every(Boolean) ? declared : await typesBySpelling(connection, names, rows);
  return names.map((name, index) => {
    return `${typed(quoted(name), types[index] ?? 'text')} AS ${quoted(name.replace(new RegExp(FORMULA_GUARD), '$1'))}`;
  });
}

function typed(cell: string, type: ColumnType): string {
  const text = `regexp_replace(${cell}, '${FORMULA_GUARD.replace("'", "''")}', '\\1')`;
  if (type === 'text') return text;
  if (type === 'list') return `coalesce(string_split(nullif(${text}, ''), ';'), [])`;
  return `nullif(${cell}, '')::${SQL_TYPES[type]}`;
}

/** For tables of users' own jobs: the first type that every cell of a column is spelled as. */
async function typesBySpelling(connection: DuckDBConnection, names: readonly string[], rows: string) {
  const tests = names.map(quoted).flatMap((cell) =>
    SPELLINGS.map(([type, pattern]) => {
      const fits = `regexp_full_match(${cell}, '${pattern}') AND TRY_CAST(${cell} AS ${SQL_TYPES[type]}) IS NOT NULL`;
      return `bool_and(${fits}) FILTER (${cell} IS NOT NULL)`;
    }),
  );
  const [fits = []] = await (await connection.run(`SELECT ${tests} FROM (${rows})`)).getRows();
  return names.map((_, column) => SPELLINGS.find((_, rank) => fits[column * SPELLINGS.length + rank])?.[0]);
}
