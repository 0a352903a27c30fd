/**
 * In a batch, a `date` is whole days since 1970-01-01 and a `timestamp` is milliseconds since then, in UTC
 * (a fraction keeps microseconds). `int` and `double` are numbers, and `text` is a string. A `list` is text whose
 * items are joined by `;`. It is never null: an empty or null cell is the empty list.
 */
export type ColumnType = 'text' | 'int' | 'double' | 'date' | 'timestamp' | 'list';

export interface TableSchema {
  name: string;
  /** In published order. */
  columns: readonly { name: string; type: ColumnType }[];
}

export type Cell = string | number | null;

/** Text kept as UTF-8, with no string for each cell. Cell `i` is `bytes[starts[i]..ends[i]]`, and empty means null. */
export interface TextSlices {
  bytes: Uint8Array;
  starts: Uint32Array;
  ends: Uint32Array;
}

/** In a numeric column, NaN is null too, so that a typed array can hold nulls. */
export type Column = ArrayLike<Cell> | TextSlices;

/** Rows held by column, in the order of the schema's columns. All columns have one length. */
export type Batch = readonly Column[];

export type Format = 'parquet' | 'csv';

/** Turns the batches of one part into its bytes. The same batches always give the same bytes. */
export interface PartEncoder {
  /** Keeps nothing of `batch`, which the caller may reuse. */
  write(batch: Batch): void;
  finish(): Uint8Array[];
}

export function rowsIn([first]: Batch): number {
  if (!first) return 0;
  return 'starts' in first ? first.starts.length : first.length;
}

/** `defineTable('levels', { level: 'text', lines: 'int' })` */
export function defineTable(name: string, columns: Record<string, ColumnType>): TableSchema {
  return { name, columns: Object.entries(columns).map(([column, type]) => ({ name: column, type })) };
}

export function batchOfRows(schema: TableSchema, rows: readonly (readonly Cell[])[]): Batch {
  return schema.columns.map((_, column) => rows.map((row) => row[column] ?? null));
}
