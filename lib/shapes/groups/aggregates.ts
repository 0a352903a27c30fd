// The loops that add a batch of rows to the running values of their groups. `groups` has the group of each row.

import { hasValue } from '../../formats/columns/vectors.ts';
import type { Vector } from '../columns.ts';
import type { Frame } from '../frame.ts';
import type { Aggregate } from '../measures.ts';

/** What an aggregate of no rows is. */
export function startOf({ kind }: Aggregate): number {
  return kind === 'count' || kind === 'count-if' ? 0 : Number.NaN;
}

/**
 * With `ends`, which cut the rows into runs, each run is summed by itself and then added. The order in which doubles
 * are added decides the last bits of their sum.
 */
export function addRows(
  { kind, of, by }: Aggregate,
  totals: Float64Array,
  groups: Uint32Array,
  frame: Frame,
  ends?: readonly number[],
): void {
  const vector = of === undefined ? undefined : frame.column(of);
  const values =
    by === undefined ? (vector as Float64Array) : weigh(vector as Float64Array, frame.column(by) as Float64Array, kind);
  if (kind === 'count') addCounts(totals, groups, vector);
  else if (kind === 'count-if') addTrue(totals, groups, values);
  else if (ends && kind !== 'min' && kind !== 'max' && !isWhole(frame, kind === 'weight' ? by : of, by))
    addSumsOfRuns(totals, groups, values, ends);
  else mergeTotals(kind, totals, groups, values);
}

/** Adds running values of the same aggregate. */
export function mergeTotals(kind: Aggregate['kind'], totals: Float64Array, groups: Uint32Array, values: Float64Array) {
  if (kind === 'min' || kind === 'max') addExtremes(totals, groups, values, kind === 'max' ? 1 : -1);
  else addSums(totals, groups, values);
}

/** Integers add up to the same in any order. */
function isWhole({ fields }: Frame, ...columns: (string | undefined)[]): boolean {
  return fields.every(({ name, type }) => type === 'int' || !columns.includes(name));
}

function addCounts(totals: Float64Array, groups: Uint32Array, vector?: Vector): void {
  // A search for null is native, and most columns have none.
  const hasNulls = vector instanceof Float64Array ? vector.includes(Number.NaN) : vector !== undefined;
  for (let row = 0; row < groups.length; row++) {
    if (!hasNulls || hasValue(vector as Vector, row)) (totals[groups[row] as number] as number)++;
  }
}

function addTrue(totals: Float64Array, groups: Uint32Array, values: Float64Array): void {
  for (let row = 0; row < groups.length; row++) if (values[row]) (totals[groups[row] as number] as number)++;
}

/** A null adds nothing, and a sum of nulls alone is null. */
function addSums(
  totals: Float64Array,
  groups: Uint32Array,
  values: Float64Array,
  start = 0,
  end = groups.length,
): void {
  for (let row = start; row < end; row++) {
    const group = groups[row] as number;
    const value = values[row] as number;
    if (!Number.isNaN(value)) totals[group] = (totals[group] || 0) + value;
  }
}

function addSumsOfRuns(totals: Float64Array, groups: Uint32Array, values: Float64Array, ends: readonly number[]): void {
  const ofRun = new Float64Array(totals.length).fill(Number.NaN);
  let start = 0;
  for (const end of ends) {
    addSums(ofRun, groups, values, start, end);
    moveSums(totals, groups, ofRun, start, end);
    start = end;
  }
}

/** Adds the sums of the groups that some rows are in, and leaves null in their place. */
function moveSums(totals: Float64Array, groups: Uint32Array, sums: Float64Array, start: number, end: number): void {
  for (let row = start; row < end; row++) {
    const group = groups[row] as number;
    const sum = sums[group] as number;
    if (!Number.isNaN(sum)) totals[group] = (totals[group] || 0) + sum;
    sums[group] = Number.NaN;
  }
}

/** The weights, or the values times them. A row that lacks either is null. */
function weigh(values: Float64Array, weights: Float64Array, kind: Aggregate['kind']): Float64Array {
  const weighed = new Float64Array(values.length);
  const isWeight = kind === 'weight';
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    weighed[row] = (isWeight && !Number.isNaN(value) ? 1 : value) * (weights[row] as number);
  }
  return weighed;
}

function addExtremes(totals: Float64Array, groups: Uint32Array, values: Float64Array, sign: number): void {
  for (let row = 0; row < groups.length; row++) {
    const group = groups[row] as number;
    const value = values[row] as number;
    if (sign * value > sign * (totals[group] as number) || Number.isNaN(totals[group])) totals[group] = value;
  }
}
