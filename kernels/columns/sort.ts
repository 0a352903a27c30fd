// A stable sort of rows. Cells become words of 64 bits that sort as they do, which a radix sort puts in order. Rows
// that tie go on to the next word of a text, or else to the next column.

import { allocate, mark, release } from './memory';

/** A column is three words: the address of its doubles or starts, and for text those of its ends and bytes. */
export const COLUMN_BYTES = 12;
/** Rows still to sort are four words: their first and their end, the column, and how many of its bytes they share. */
const RANGE_BYTES = 16;
/** The low byte of a text's word is the number of its bytes, or this if more follow. */
const GOES_ON: u32 = 8;
const MOST_TO_INSERT: u32 = 24;
const MOST_DIGIT_BITS: u32 = 11;

let rows: usize = 0;
let words: usize = 0;
let spareRows: usize = 0;
let spareWords: usize = 0;

/** What the last sort found. For each place in the order, `ties` has a byte: 1 if its row ties with the one before. */
export let ties: usize = 0;
export let wasSorted = false;

/** Returns the address of the rows' numbers in order. */
export function sort(columns: usize, columnCount: u32, count: u32): usize {
  ties = allocate(count);
  memory.fill(ties, 0, count);
  rows = allocate(4 * count);
  words = allocate(8 * count);
  spareRows = allocate(4 * count);
  spareWords = allocate(8 * count);
  for (let row: u32 = 0; row < count; row++) store<u32>(rows + 4 * row, row);
  const ranges = allocate(RANGE_BYTES * (count / 2 + 1));
  for (let top = push(ranges, 0, count, 0, 0); top > ranges; ) {
    top -= RANGE_BYTES;
    const from = load<u32>(top);
    const to = load<u32>(top, 4);
    const column = load<u32>(top, 8);
    const depth = load<u32>(top, 12);
    const isText = load<u32>(columns + COLUMN_BYTES * column, 4) !== 0;
    if (isText) fillTextWords(columns + COLUMN_BYTES * column, from, to, depth);
    else fillNumberWords(load<u32>(columns + COLUMN_BYTES * column), from, to);
    sortWords(from, to);
    for (let first = from, at = from + 1; at <= to; at++) {
      const word = load<u64>(words + 8 * first);
      if (at < to && load<u64>(words + 8 * at) === word) continue;
      if (at - first > 1 && isText && <u32>(word & 0xff) === GOES_ON) top = push(top, first, at, column, depth + 7);
      else if (at - first > 1 && column + 1 < columnCount) top = push(top, first, at, column + 1, 0);
      else for (let tie = first + 1; tie < at; tie++) store<u8>(ties + tie, 1);
      first = at;
    }
  }
  wasSorted = true;
  for (let row: u32 = 0; wasSorted && row < count; row++) wasSorted = load<u32>(rows + 4 * row) === row;
  return rows;
}

function push(top: usize, from: u32, to: u32, column: u32, depth: u32): usize {
  v128.store(top, i32x4(from, to, column, depth));
  return top + RANGE_BYTES;
}

/** Null comes first, and adding zero turns -0 into 0. */
function fillNumberWords(values: usize, from: u32, to: u32): void {
  for (let at = from; at < to; at++) {
    const value = load<f64>(values + 8 * load<u32>(rows + 4 * at));
    const bits = reinterpret<i64>(value + 0);
    store<u64>(words + 8 * at, F64.isNaN(value) ? 0 : bits ^ ((bits >> 63) | i64.MIN_VALUE));
  }
}

function fillTextWords(column: usize, from: u32, to: u32, depth: u32): void {
  for (let at = from; at < to; at++) {
    const row = load<u32>(rows + 4 * at);
    const start = load<u32>(load<u32>(column) + 4 * row) + depth;
    const left = load<u32>(load<u32>(column, 4) + 4 * row) - start;
    const bytes = load<u64>(load<u32>(column, 8) + start) & (((<u64>1) << (8 * min<u32>(left, 7))) - 1);
    store<u64>(words + 8 * at, bswap<u64>(bytes) | min(left, GOES_ON));
  }
}

/** By the highest bits in which the words differ, and then each bucket by itself. */
function sortWords(from: u32, to: u32): void {
  if (to - from <= MOST_TO_INSERT) {
    insertWords(from, to);
    return;
  }
  let least = u64.MAX_VALUE;
  let greatest: u64 = 0;
  for (let at = from; at < to; at++) {
    least = min(least, load<u64>(words + 8 * at));
    greatest = max(greatest, load<u64>(words + 8 * at));
  }
  if (least === greatest) return;
  const shift = <u64>max(0, 64 - <i32>clz(greatest - least) - <i32>min(MOST_DIGIT_BITS, 32 - clz(to - from)));
  const size = 4 * (<u32>((greatest - least) >> shift) + 1);
  const before = mark();
  const buckets = allocate(size);
  memory.fill(buckets, 0, size);
  for (let at = from; at < to; at++) {
    const bucket = buckets + 4 * <u32>((load<u64>(words + 8 * at) - least) >> shift);
    store<u32>(bucket, load<u32>(bucket) + 1);
  }
  for (let bucket = buckets, start = from; bucket < buckets + size; bucket += 4) {
    const count = load<u32>(bucket);
    store<u32>(bucket, start);
    start += count;
  }
  for (let at = from; at < to; at++) {
    const word = load<u64>(words + 8 * at);
    const bucket = buckets + 4 * <u32>((word - least) >> shift);
    const place = load<u32>(bucket);
    store<u32>(bucket, place + 1);
    store<u64>(spareWords + 8 * place, word);
    store<u32>(spareRows + 4 * place, load<u32>(rows + 4 * at));
  }
  memory.copy(words + 8 * from, spareWords + 8 * from, 8 * (to - from));
  memory.copy(rows + 4 * from, spareRows + 4 * from, 4 * (to - from));
  for (let bucket = buckets, start = from; shift > 0 && bucket < buckets + size; bucket += 4) {
    if (load<u32>(bucket) - start > 1) sortWords(start, load<u32>(bucket));
    start = load<u32>(bucket);
  }
  release(before);
}

function insertWords(from: u32, to: u32): void {
  for (let at = from + 1; at < to; at++) {
    const word = load<u64>(words + 8 * at);
    const row = load<u32>(rows + 4 * at);
    let place = at;
    for (; place > from && load<u64>(words + 8 * place - 8) > word; place--) {
      store<u64>(words + 8 * place, load<u64>(words + 8 * place - 8));
      store<u32>(rows + 4 * place, load<u32>(rows + 4 * place - 4));
    }
    store<u64>(words + 8 * place, word);
    store<u32>(rows + 4 * place, row);
  }
}
