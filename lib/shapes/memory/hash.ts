import type { TextSlices } from '../../contracts/table.ts';
import type { Vector } from '../columns.ts';

const FNV_START = 0x811c9dc5 | 0;

const double = new Float64Array(1);
const doubleHalves = new Int32Array(double.buffer);

/** Fills `into` with the hashes of `count` rows from `first` on. High bits (for buckets) and low bits are both even. */
export function hashRows(vectors: readonly Vector[], first: number, count: number, into: Int32Array): void {
  into.fill(FNV_START, 0, count);
  for (const vector of vectors) {
    if (vector instanceof Float64Array) hashNumbers(vector, first, count, into);
    else hashTexts(vector, first, count, into);
  }
}

function hashTexts({ bytes, starts, ends }: TextSlices, first: number, count: number, into: Int32Array): void {
  for (let row = 0; row < count; row++) {
    let hash = into[row] as number;
    const end = ends[first + row] as number;
    for (let at = starts[first + row] as number; at < end; at++) {
      hash = Math.imul(hash ^ (bytes[at] as number), 0x01000193);
    }
    into[row] = mix(hash);
  }
}

function hashNumbers(values: Float64Array, first: number, count: number, into: Int32Array): void {
  for (let row = 0, before = 0; row < count; row++) {
    // A column such as the day repeats one value.
    if (row > 0 && values[first + row] === values[first + row - 1] && into[row] === before) {
      into[row] = into[row - 1] as number;
      continue;
    }
    before = into[row] as number;
    // Zero has two bit patterns, and NaN has many.
    double[0] = values[first + row] || 0;
    into[row] = mix(mix(before ^ (doubleHalves[1] as number)) ^ (doubleHalves[0] as number));
  }
}

function mix(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return mixed ^ (mixed >>> 13);
}
