import type { TextSlices } from '../contracts/table.ts';
import type { Vector } from './columns.ts';

export function hasValue(vector: Vector, row: number): boolean {
  return vector instanceof Float64Array ? !Number.isNaN(vector[row]) : vector.starts[row] !== vector.ends[row];
}

export function isAllNull(vector: Vector, length: number): boolean {
  for (let row = 0; row < length; row++) if (hasValue(vector, row)) return false;
  return true;
}

/** The rows in which none of these is null. */
export function rowsWithAll(texts: readonly TextSlices[], length: number): Uint32Array {
  const rows = new Uint32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  let count = length;
  for (const { starts, ends } of texts) {
    const before = count;
    count = 0;
    for (let at = 0; at < before; at++) {
      const row = rows[at] as number;
      rows[count] = row;
      count += Number(starts[row] !== ends[row]);
    }
  }
  return rows.subarray(0, count);
}
