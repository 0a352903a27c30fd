import type { ColumnType, TableSchema } from '../../contracts/table.ts';
import type { Page } from './kernel.ts';
import type { Struct } from './thrift.ts';

// The structs and enums of parquet.thrift, in https://github.com/apache/parquet-format.

export const ENCODINGS = { plain: 0, runs: 3, dictionary: 8 };

const [INT32, INT64, DOUBLE, BYTE_ARRAY] = [1, 2, 5, 6];
const [UTF8, LIST, DATE, TIMESTAMP_MICROS] = [0, 3, 6, 10];
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];
const [OPTIONAL, REPEATED] = [1, 2];
const SNAPPY = 1;

const TYPES: Record<ColumnType, { physical: number; converted?: number; logical?: Struct }> = {
  text: { physical: BYTE_ARRAY, converted: UTF8, logical: { 1: {} } },
  list: { physical: BYTE_ARRAY, converted: UTF8, logical: { 1: {} } },
  int: { physical: INT64 },
  double: { physical: DOUBLE },
  date: { physical: INT32, converted: DATE, logical: { 6: {} } },
  // This is UTC by definition. Given the logical type too, DuckDB would shift times and days to the reader's zone.
  timestamp: { physical: INT64, converted: TIMESTAMP_MICROS },
};

export type RowGroup = { rows: number; chunks: readonly ColumnChunk[] };

/** Where one column of one row group lies, and what it holds. */
export interface ColumnChunk {
  name: string;
  type: ColumnType;
  size: number;
  packedSize: number;
  levels: number;
  nulls: number;
  bounds: { min: Uint8Array; max: Uint8Array } | undefined;
  dictionaryStart: number | undefined;
  dataStart: number;
}

export function dictionaryPageHeader({ size, packed }: Page, entries: number): Struct {
  return { 1: DICTIONARY_PAGE, 2: size, 3: packed.length, 7: { 1: entries, 2: ENCODINGS.plain } };
}

export function dataPageHeader({ size, packed }: Page, levels: number, encoding: number): Struct {
  return {
    1: DATA_PAGE,
    2: size,
    3: packed.length,
    5: { 1: levels, 2: encoding, 3: ENCODINGS.runs, 4: ENCODINGS.runs },
  };
}

export function fileMetadata({ columns }: TableSchema, groups: readonly RowGroup[]): Struct {
  return {
    1: 1, // version
    2: [{ 4: 'schema', 5: columns.length }, ...columns.flatMap(schemaElements)],
    3: sum(groups, ({ rows }) => rows),
    4: groups.map(({ rows, chunks }) => ({
      1: chunks.map((chunk) => ({ 2: 0n, 3: columnMetadata(chunk) })),
      2: sum(chunks, ({ size }) => size),
      3: BigInt(rows),
    })),
    6: 'fanlake version 1', // created_by: fixed, so that a release alone changes no table
    7: columns.map(() => ({ 1: {} })), // column_orders: each type's own, without which readers ignore the bounds
  };
}

/** A list takes the three levels that the format prescribes, under the names that it gives them. */
function schemaElements({ name, type }: TableSchema['columns'][number]): Struct[] {
  const { physical, converted, logical } = TYPES[type];
  const leaf = { 1: physical, 3: OPTIONAL, 4: name, 6: converted, 10: logical };
  if (type !== 'list') return [leaf];
  return [
    { 3: OPTIONAL, 4: name, 5: 1, 6: LIST, 10: { 3: {} } },
    { 3: REPEATED, 4: 'list', 5: 1 },
    { ...leaf, 4: 'element' },
  ];
}

function columnMetadata(chunk: ColumnChunk): Struct {
  const { dictionaryStart, bounds } = chunk;
  return {
    1: TYPES[chunk.type].physical,
    2: [ENCODINGS.plain, ENCODINGS.runs, ...(dictionaryStart === undefined ? [] : [ENCODINGS.dictionary])],
    3: chunk.type === 'list' ? [chunk.name, 'list', 'element'] : [chunk.name],
    4: SNAPPY,
    5: BigInt(chunk.levels),
    6: BigInt(chunk.size),
    7: BigInt(chunk.packedSize),
    9: BigInt(chunk.dataStart),
    11: dictionaryStart === undefined ? undefined : BigInt(dictionaryStart),
    12: { 3: BigInt(chunk.nulls), 5: bounds?.max, 6: bounds?.min },
  };
}

function sum<Item>(items: readonly Item[], amountOf: (item: Item) => number): bigint {
  return BigInt(items.reduce((total, item) => total + amountOf(item), 0));
}
