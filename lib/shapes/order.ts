import type { TextSlices } from '../contracts/table.ts';
import type { Vector } from './columns.ts';

/** For so few rows, a call to the native sort costs more than it saves. */
const FEW = 12;

/** Rows that agree in the columns before `column`, and in the first `depth` words of that one. */
type Range = { from: number; to: number; column: number; depth: number };

const double = new Float64Array(1);
/** Little-endian, as on x86 and Arm: the low half comes first. */
const doubleHalves = new Int32Array(double.buffer);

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

/**
 * The numbers of the rows in the stable order of `compareRows`, or nothing if they are in it already. Cells are sorted
 * 32 bits at a time, each such word beside its row's number in one 64-bit integer, because the native sort of those is
 * many times quicker than one with a comparator.
 */
export function sortedRows(vectors: readonly Vector[], length: number): Uint32Array | undefined {
  let inOrder = 1;
  while (inOrder < length && compareRows(vectors, inOrder - 1, vectors, inOrder) <= 0) inOrder++;
  if (inOrder >= length) return undefined;

  const entries = new BigUint64Array(length);
  const halves = new Uint32Array(entries.buffer);
  for (let row = 0; row < length; row++) halves[2 * row] = row;
  const ranges: Range[] = [{ from: 0, to: length, column: 0, depth: 0 }];
  for (let range = ranges.pop(); range; range = ranges.pop()) {
    const vector = vectors[range.column];
    if (!vector) continue;
    if (range.to - range.from <= FEW) sortFew(vectors, halves, range);
    else {
      if (!fillWords(vector, halves, range)) entries.subarray(range.from, range.to).sort();
      addTies(ranges, halves, range, vector instanceof Float64Array);
    }
  }
  const rows = new Uint32Array(length);
  for (let at = 0; at < length; at++) rows[at] = halves[2 * at] as number;
  return rows;
}

/** Returns whether the words are in order already. */
function fillWords(vector: Vector, halves: Uint32Array, { from, to, depth }: Range): boolean {
  let inOrder = true;
  for (let at = 2 * from; at < 2 * to; at += 2) {
    const row = halves[at] as number;
    halves[at + 1] =
      vector instanceof Float64Array ? numberWord(vector[row] as number, depth) : textWord(vector, row, depth);
    if (at > 2 * from && (halves[at + 1] as number) < (halves[at - 1] as number)) inOrder = false;
  }
  return inOrder;
}

/** Each run of equal words is left to the next word of its cells or, after their last, to the next column. */
function addTies(ranges: Range[], halves: Uint32Array, { from, to, column, depth }: Range, isNumber: boolean): void {
  for (let first = from, at = from + 1; at <= to; at++) {
    const word = halves[2 * first + 1] as number;
    if (at < to && halves[2 * at + 1] === word) continue;
    if (at - first > 1) {
      const isLast = isNumber ? depth === 1 : (word & 0x1ff) === 0;
      ranges.push({ from: first, to: at, column: isLast ? column + 1 : column, depth: isLast ? 0 : depth + 1 });
    }
    first = at;
  }
}

function sortFew(vectors: readonly Vector[], halves: Uint32Array, { from, to }: Range): void {
  for (let at = from + 1; at < to; at++) {
    const row = halves[2 * at] as number;
    let place = at;
    for (; place > from && compareRows(vectors, row, vectors, halves[2 * place - 2] as number) < 0; place--) {
      halves[2 * place] = halves[2 * place - 2] as number;
    }
    halves[2 * place] = row;
  }
}

/** The high or the low half of a double, changed so that the bits sort as the numbers do. */
function numberWord(value: number, depth: number): number {
  if (Number.isNaN(value)) return 0;
  // Adding zero turns -0 into 0.
  double[0] = value + 0;
  const half = doubleHalves[1 - depth] as number;
  return value < 0 ? ~half : depth === 0 ? half ^ (1 << 31) : half;
}

/** Three bytes, each plus one in nine bits, so that a text's end sorts before any byte. */
function textWord({ bytes, starts, ends }: TextSlices, row: number, depth: number): number {
  const start = (starts[row] as number) + 3 * depth;
  const end = ends[row] as number;
  let word = 0;
  for (let at = start; at < start + 3; at++) word = (word << 9) | (at < end ? (bytes[at] as number) + 1 : 0);
  return word;
}
