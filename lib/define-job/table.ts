import { defineTable, type TableSchema } from '../contracts/table.ts';
import { count, countIf, distinct, max, mean, min, sum } from '../shapes/measures.ts';
import { type Rows, rows } from '../shapes/rows.ts';
import { type Totals, totals } from '../shapes/totals.ts';
import { type Columns, type Definition, declared, type Measures, type ValueType } from './definition.ts';

/** A value that every entry has, and the column that stores it. */
export interface EntryField {
  name: string;
  /** `flag` is for `count-if`, and `any` for `distinct`. */
  type: ValueType | 'flag' | 'any';
  optional?: boolean;
  /** Rows are told apart by it, so that equal values must have one spelling. */
  isKey?: boolean;
}

/** The table of an own job, in one of the two shapes. */
export interface OwnTable {
  schema: TableSchema;
  fields: readonly EntryField[];
  bytesPerBucket: number;
  shape: Rows | Totals;
  /** The field that partitions the table, if it accumulates. */
  day?: EntryField;
  /** Of a table of rows that keeps one for each key. */
  key?: readonly string[];
}

/** Stored beside a keyed row and not published: 1 if it is the only entry of its input row, which it then stands for. */
export const WEIGHT = ' weight';

const MEASURES = { sum, mean, min, max, distinct, 'count-if': countIf };
const STORED = { flag: 'int', any: 'text' } as const;

export function tableOf(definition: Definition): OwnTable {
  const { columns = {}, groupBy, measures = {}, accumulate } = definition;
  const table = groupBy ? totalsTable(definition, groupBy, measures) : rowsTable(definition, columns);
  return { ...table, day: table.fields.find(({ name }) => name === accumulate) };
}

function rowsTable({ table, key, accumulate }: Definition, columns: Columns): OwnTable {
  const fields = declared(columns).map((field) => ({ ...field, isKey: key?.includes(field.name) }));
  const stored = storedTypes(fields);
  const shape = rows(table, {
    columns: key ? { ...stored, [WEIGHT]: 'int' } : stored,
    key,
    keep: 'last',
    weight: key && WEIGHT,
    partitionBy:
      typeof accumulate === 'string' && accumulate ? { day: accumulate } : { hash: key ?? Object.keys(columns) },
  });
  return { schema: defineTable(table, stored), fields, bytesPerBucket: 32 * 2 ** 20, shape, key };
}

function totalsTable({ table, accumulate }: Definition, groupBy: Columns, measures: Measures): OwnTable {
  const measured = Object.entries(measures).map(([name, measure]) => {
    const { of, type } = typeof measure === 'string' ? { of: measure, type: 'double' as const } : measure;
    return { name, of, type: of === 'distinct' ? 'any' : of === 'count-if' ? 'flag' : type } as const;
  });
  const fields: EntryField[] = [
    ...declared(groupBy).map((field) => ({ ...field, isKey: true })),
    ...measured.flatMap(({ name, of, type }) => (of === 'count' ? [] : { name, type, isKey: of === 'distinct' })),
  ];
  const shape = totals(table, {
    input: storedTypes(fields),
    groupBy: Object.keys(groupBy),
    measures: Object.fromEntries(measured.map(({ name, of }) => [name, of === 'count' ? count() : MEASURES[of](name)])),
    partitionBy: typeof accumulate === 'string' && accumulate ? { day: accumulate } : undefined,
  });
  return { schema: shape.table, fields, bytesPerBucket: 128 * 2 ** 20, shape };
}

function storedTypes(fields: readonly EntryField[]): Record<string, ValueType> {
  return Object.fromEntries(
    fields.map(({ name, type }) => [name, type === 'flag' || type === 'any' ? STORED[type] : type]),
  );
}
