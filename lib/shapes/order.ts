import type { TextSlices } from '../contracts/table.ts';
import type { Vector } from './columns.ts';

/** Compares two rows cell by cell. Nulls come first, and text is in the order of its UTF-8. */
export function compareRows(vectors: readonly Vector[], row: number, others: readonly Vector[], other: number): number {
  for (let at = 0; at < vectors.length; at++) {
    const vector = vectors[at] as Vector;
    const order =
      vector instanceof Float64Array
        ? compareNumbers(vector[row] as number, (others[at] as Float64Array)[other] as number)
        : compareTexts(vector, row, others[at] as TextSlices, other);
    if (order !== 0) return order;
  }
  return 0;
}

function compareNumbers(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(b)) - Number(Number.isNaN(a));
}

function compareTexts(a: TextSlices, row: number, b: TextSlices, other: number): number {
  const start = a.starts[row] as number;
  const otherStart = b.starts[other] as number;
  const length = (a.ends[row] as number) - start;
  const otherLength = (b.ends[other] as number) - otherStart;
  for (let at = 0; at < length && at < otherLength; at++) {
    const order = (a.bytes[start + at] as number) - (b.bytes[otherStart + at] as number);
    if (order !== 0) return order;
  }
  return length - otherLength;
}
