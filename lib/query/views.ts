import { type DuckDBConnection, LIST, listValue, VARCHAR } from '@duckdb/node-api';
import type { Format } from '../contracts/table.ts';
import { DAY_TABLES, type PublishedTable } from './catalog.ts';
import { filesOf, type OpenLake } from './part-files.ts';
import { quoted, SQL_TYPES } from './sql-text.ts';

const CSV_DIALECT = `header = true, delim = ',', quote = '"', escape = '"', comment = '', skip = 0,
  all_varchar = true, allow_quoted_nulls = false, max_line_size = 4194304`;

const FILE = 'fanlake_part_file';
/**
 * The column `dt`, from the last `dt=` in a part's path. DuckDB's Hive partitioning would also read folders above the
 * lake.
 */
const DT = `TRY_CAST(regexp_extract(${FILE}, '.*dt=([\\d-]+).part-', 1) AS DATE) AS dt`;

let variables = 0;

/** A SELECT of a table's rows, with the same columns and types whichever format its parts have. */
export async function selectionOf(
  connection: DuckDBConnection,
  place: OpenLake,
  table: PublishedTable,
): Promise<string> {
  const isDayTable = DAY_TABLES.includes(table.table) && table.parts.every(({ day }) => day);
  const hasDt = !isDayTable && table.parts.some(({ day }) => day);
  // Days of a snapshot may differ in their columns.
  const options = `hive_partitioning = false, union_by_name = ${!isDayTable}, filename = '${FILE}'`;
  const selections: string[] = [];
  for (const format of ['parquet', 'csv'] satisfies Format[]) {
    const parts = table.parts.filter((part) => part.format === format);
    const files = await filesOf(place, parts);
    if (files.length === 0) continue;
    // A view takes no parameters, but it can read a variable.
    const variable = `fanlake_files_${variables++}`;
    await connection.run(`SET VARIABLE ${variable} = $1`, [listValue(files)], [LIST(VARCHAR)]);
    const reader = `read_${format}(getvariable('${variable}'), ${options}${format === 'csv' ? `, ${CSV_DIALECT}` : ''})`;
    let columns = [`* EXCLUDE (${FILE})`];
    if (format === 'csv') {
      const { typedColumns } = await import('./csv-columns.ts');
      columns = await typedColumns(connection, table.table, `SELECT ${columns} FROM ${reader}`);
    }
    selections.push(`SELECT ${hasDt ? [...columns, DT] : columns} FROM ${reader}`);
  }
  return selections.join(' UNION ALL BY NAME ') || noRows(table);
}

async function noRows({ table, columns: own }: PublishedTable): Promise<string> {
  const columns = own ?? (await import('./schemas.ts')).knownTable(table)?.columns ?? [{ name: 'day', type: 'date' }];
  return `SELECT ${columns.map(({ name, type }) => `NULL::${SQL_TYPES[type]} AS ${quoted(name)}`)} WHERE false`;
}
