import type { Vector } from '../columns.ts';

export function hasValue(vector: Vector, row: number): boolean {
  return vector instanceof Float64Array ? !Number.isNaN(vector[row]) : vector.starts[row] !== vector.ends[row];
}

export function isAllNull(vector: Vector, start: number, end: number): boolean {
  for (let row = start; row < end; row++) if (hasValue(vector, row)) return false;
  return true;
}
