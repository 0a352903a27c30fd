import { type Database, rowsOf } from '../query/database.ts';
import { postgresNames, SYSTEM_COLUMNS } from './names.ts';

/** PostgreSQL's type for each of DuckDB's, spelled as its catalogue spells them. */
const TYPES: Record<string, string> = {
  VARCHAR: 'text',
  'VARCHAR[]': 'text[]',
  BIGINT: 'bigint',
  DOUBLE: 'double precision',
  DATE: 'date',
  TIMESTAMP: 'timestamp with time zone',
  'TIMESTAMP WITH TIME ZONE': 'timestamp with time zone',
};

export interface Column {
  /** Its name in the lake. */
  source: string;
  /** Its name in PostgreSQL. */
  name: string;
  type: string;
}

export const isTemporal = ({ type }: Column): boolean => type === 'date' || type.startsWith('timestamp');

export async function columnsOf(database: Database, view: string): Promise<Column[]> {
  const described = await rowsOf<{ column_name: string; column_type: string }>(database, `DESCRIBE ${view}`);
  const names = postgresNames(
    described.map(({ column_name }) => column_name),
    SYSTEM_COLUMNS,
  );
  return described.map(({ column_name: source, column_type }, index) => {
    const type = TYPES[column_type];
    if (!type) throw new Error(`its column ${source} has the type ${column_type}, which fanlake does not publish`);
    return { source, name: names[index] ?? source, type };
  });
}

/**
 * Whether `column` can hold the values of `from`. A CSV part whose decimals all happen to be whole is read as integers.
 */
export function takes(column: Column, from: Column): boolean {
  const isWidened = column.type === 'double precision' && from.type === 'bigint';
  return column.source === from.source && column.name === from.name && (column.type === from.type || isWidened);
}
