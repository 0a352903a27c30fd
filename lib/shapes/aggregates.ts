// The loops that add a batch of rows to the running values of their groups. `groups` has the group of each row.

import type { Vector } from './columns.ts';
import type { Frame } from './frame.ts';
import type { Aggregate } from './measures.ts';

/** What an aggregate of no rows is. */
export function startOf({ kind }: Aggregate): number {
  return kind === 'count' || kind === 'count-if' ? 0 : Number.NaN;
}

export function addRows({ kind, of, by }: Aggregate, totals: Float64Array, groups: Uint32Array, frame: Frame): void {
  const vector = of === undefined ? undefined : frame.column(of);
  const values = vector as Float64Array;
  if (kind === 'count') addCounts(totals, groups, vector);
  else if (kind === 'count-if') addTrue(totals, groups, values);
  else if (by !== undefined) addWeighted(totals, groups, values, frame.column(by) as Float64Array, kind === 'weight');
  else mergeTotals(kind, totals, groups, values);
}

/** Adds running values of the same aggregate. */
export function mergeTotals(kind: Aggregate['kind'], totals: Float64Array, groups: Uint32Array, values: Float64Array) {
  if (kind === 'min' || kind === 'max') addExtremes(totals, groups, values, kind === 'max' ? 1 : -1);
  else addSums(totals, groups, values);
}

export function hasValue(vector: Vector, row: number): boolean {
  return vector instanceof Float64Array ? !Number.isNaN(vector[row]) : vector.starts[row] !== vector.ends[row];
}

function addCounts(totals: Float64Array, groups: Uint32Array, vector?: Vector): void {
  for (let row = 0; row < groups.length; row++) {
    if (!vector || hasValue(vector, row)) (totals[groups[row] as number] as number)++;
  }
}

function addTrue(totals: Float64Array, groups: Uint32Array, values: Float64Array): void {
  for (let row = 0; row < groups.length; row++) if (values[row]) (totals[groups[row] as number] as number)++;
}

function addSums(totals: Float64Array, groups: Uint32Array, values: Float64Array): void {
  for (let row = 0; row < groups.length; row++) add(totals, groups[row] as number, values[row] as number);
}

function addWeighted(totals: Float64Array, groups: Uint32Array, values: Float64Array, by: Float64Array, bare: boolean) {
  for (let row = 0; row < groups.length; row++) {
    const value = values[row] as number;
    if (!Number.isNaN(value)) add(totals, groups[row] as number, (bare ? 1 : value) * (by[row] as number));
  }
}

function addExtremes(totals: Float64Array, groups: Uint32Array, values: Float64Array, sign: number): void {
  for (let row = 0; row < groups.length; row++) {
    const group = groups[row] as number;
    const value = values[row] as number;
    if (sign * value > sign * (totals[group] as number) || Number.isNaN(totals[group])) totals[group] = value;
  }
}

/** A null adds nothing, and a sum of nulls alone is null. */
function add(totals: Float64Array, group: number, value: number): void {
  if (!Number.isNaN(value)) totals[group] = (totals[group] || 0) + value;
}
