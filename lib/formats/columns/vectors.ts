import type { TextSlices } from '../../contracts/table.ts';

/** The cells of one column. Null is NaN, or empty text. */
export type Vector = Float64Array | TextSlices;

/** The rows from `start` up to `end`, in the same memory. */
export function sliceOf(vector: Vector, start: number, end: number): Vector {
  if (vector instanceof Float64Array) return vector.subarray(start, end);
  return { bytes: vector.bytes, starts: vector.starts.subarray(start, end), ends: vector.ends.subarray(start, end) };
}

/** These rows, in this order. Text keeps its bytes. */
export function pickOf(vector: Vector, rows: Uint32Array): Vector {
  if (vector instanceof Float64Array) return pickNumbers(vector, rows, new Float64Array(rows.length));
  const [starts, ends] = [vector.starts, vector.ends].map((from) =>
    pickOffsets(from, rows, new Uint32Array(rows.length)),
  );
  return { bytes: vector.bytes, starts, ends } as TextSlices;
}

// These two are alike, and apart so that each meets one kind of array and is compiled for it.

export function pickNumbers(from: Float64Array, rows: Uint32Array, to: Float64Array, first = 0): Float64Array {
  for (let at = 0; at < rows.length; at++) to[first + at] = from[rows[at] as number] as number;
  return to;
}

export function pickOffsets(from: Uint32Array, rows: Uint32Array, to: Uint32Array, first = 0): Uint32Array {
  for (let at = 0; at < rows.length; at++) to[first + at] = from[rows[at] as number] as number;
  return to;
}

/** The bytes of all the cells from `start` up to `end`. Shared bytes count for each. It stops once it has `enough`. */
export function textSize(
  { starts, ends }: Omit<TextSlices, 'bytes'>,
  start = 0,
  end = starts.length,
  enough = Infinity,
): number {
  let size = 0;
  for (let row = start; row < end && size < enough; row++) size += (ends[row] as number) - (starts[row] as number);
  return size;
}

export function hasValue(vector: Vector, row: number): boolean {
  return vector instanceof Float64Array ? !Number.isNaN(vector[row]) : vector.starts[row] !== vector.ends[row];
}

export function isAllNull(vector: Vector, start: number, end: number): boolean {
  for (let row = start; row < end; row++) if (hasValue(vector, row)) return false;
  return true;
}
