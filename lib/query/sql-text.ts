import type { ColumnType } from '../contracts/table.ts';

export const SQL_TYPES: Record<ColumnType, string> = {
  text: 'VARCHAR',
  int: 'BIGINT',
  double: 'DOUBLE',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  list: 'VARCHAR[]',
};

/** Quotes an identifier. Values are never put into SQL text: they are bound as parameters. */
export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Scaling by a power of two loses nothing, and leaves room in 128 bits for sums up to 10^20. */
const FIXED_POINT = 'pow(2, 60)';

/**
 * A sum that is the same on every run. It is taken in fixed point, since DuckDB's threads add doubles in varying order,
 * which changes the last digit.
 */
export function exactSum(expression: string, window = ''): string {
  return `(sum((${expression} * ${FIXED_POINT})::HUGEINT) ${window})::DOUBLE / ${FIXED_POINT}`;
}

/** The weighted mean of a column of means. A single row's mean is returned unchanged, to its last digit. */
export function meanOfMeans(mean: string, weight: string): string {
  return `CASE WHEN count(*) = 1 THEN any_value(${mean})
    ELSE ${exactSum(`${mean} * ${weight}`)} / nullif(sum(${weight}) FILTER (${mean} IS NOT NULL), 0) END`;
}
