import type { ColumnType } from '../contracts/table.ts';

/**
 * A running value for each group, to which rows are added. Unlike a mean, two of them can be merged.
 * `weight` and `weighted` are the sums of `by` and of `of` times `by`, over rows that have both.
 */
export interface Aggregate<Name extends string = string> {
  kind: 'count' | 'count-if' | 'sum' | 'min' | 'max' | 'weight' | 'weighted' | 'distinct';
  of?: Name;
  by?: Name;
}

/** A column of totals: one aggregate, or one divided by another. All pass over nulls, as in SQL. */
export interface Measure<Name extends string = string> {
  value: Aggregate<Name>;
  per?: Aggregate<Name>;
  /** By default, that of the column it is taken of. */
  type?: ColumnType;
}

/** Rows or, given a column, those in which it is not null. */
export function count<Name extends string = never>(of?: Name): Measure<Name> {
  return { value: { kind: 'count', of }, type: 'int' };
}

/** Rows in which a numeric column is neither 0 nor null. */
export function countIf<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'count-if', of }, type: 'int' };
}

/** The exact number of different values. */
export function distinct<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'distinct', of }, type: 'int' };
}

export function sum<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'sum', of } };
}

export function min<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'min', of } };
}

export function max<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'max', of } };
}

export function mean<Name extends string>(of: Name): Measure<Name> {
  return { value: { kind: 'sum', of }, per: { kind: 'count', of }, type: 'double' };
}

export function weightedSum<Name extends string>(of: Name, by: Name): Measure<Name> {
  return { value: { kind: 'weighted', of, by }, type: 'double' };
}

/** Null unless the weights come to more than 0. */
export function weightedMean<Name extends string>(of: Name, by: Name): Measure<Name> {
  return { value: { kind: 'weighted', of, by }, per: { kind: 'weight', of, by }, type: 'double' };
}

/** `sum(tone)`: the column that holds an aggregate in a block. */
export function nameOf({ kind, of = '', by }: Aggregate): string {
  return `${kind}(${by === undefined ? of : `${of}, ${by}`})`;
}
