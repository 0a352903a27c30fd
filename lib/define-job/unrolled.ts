/**
 * The two loops over a job's columns that run for every row, written out once for each job. A loop that reads
 * `row[name]` looks each name up afresh and boxes each number, whereas V8 compiles `row.price` to one load. Only names
 * reach the generated code, and as JSON strings.
 */
import type { TypedRecord } from '../formats/records/format.ts';
import type { GrowingColumn } from '../shapes/columns.ts';
import type { ValueType } from './definition.ts';

type Named = { name: string; type: string };

/** The expression for field `at` of `record`. A number that differs from itself is NaN, which stands for null. */
const CELLS: Record<ValueType, (at: number) => string> = {
  text: (at) => `record.text(${at}) || null`,
  int: (at) => `(value = numbers[${at}]) === value ? value : null`,
  double: (at) => `(value = numbers[${at}]) === value ? value : null`,
  date: (at) => `(value = numbers[${at}]) === value ? dayText(value) : null`,
  timestamp: (at) => `(value = numbers[${at}]) === value ? new Date(value) : null`,
};

/** Makes the object that `map` is handed. */
export function rowMaker(fields: readonly (Named & { type: ValueType })[], dayText: (day: number) => string) {
  const keyOf = (name: string) => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const properties = fields.map(({ name, type }, at) => `${keyOf(name)}: ${CELLS[type](at)}`);
  const code = `(record) => { const { numbers } = record; let value; return { ${properties.join(', ')} }; }`;
  return new Function('dayText', `return ${code}`)(dayText) as (record: TypedRecord) => object;
}

/** Adds a value to its column, or returns false if it is of another type. */
export type Adder = (column: GrowingColumn, value: unknown) => boolean;

/** Values that a column of numbers takes as they are, with no call to its adder. */
const PLAIN: Readonly<Record<string, string>> = {
  double: 'Number.isFinite(value)',
  int: 'Number.isSafeInteger(value)',
};

/** Adds an entry's values to the columns in the same places. Returns the place of the first that is refused, or -1. */
export function entryTaker(fields: readonly Named[], adders: readonly Adder[]) {
  const steps = fields.map(({ name, type }, at) => {
    // Adding 0 makes -0 into 0, with which it is one key.
    const plain = PLAIN[type] ? `if (${PLAIN[type]}) columns[${at}].add(value + 0); else` : '';
    return `value = entry?.[${JSON.stringify(name)}]; ${plain} if (!add${at}(columns[${at}], value)) return ${at};`;
  });
  const code = `(columns, entry) => { let value; ${steps.join(' ')} return -1; }`;
  const taker = new Function(...adders.map((_, at) => `add${at}`), `return ${code}`)(...adders);
  return taker as (columns: readonly (GrowingColumn | undefined)[], entry: unknown) => number;
}
