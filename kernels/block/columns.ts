// Between the caller's columns and the cells that are encoded, which are 64 bits each: a double, or the span of a text.

import { countItems } from '../columns/lists';
import { mark, release } from '../columns/memory';
import { lengthOf, sizeOf, spanOf, startOf } from '../columns/spans';
import { encodeCells } from './cells';
import { LIST, NUMBER } from './texts';

/** A column is four words: its kind, the address of its doubles or starts, and for text those of its ends and bytes. */
export const COLUMN_BYTES = 16;

const NULL_BITS: u64 = (<u64>0x7ff80000) << 32;

/** Writes to `cells` those of the `count` rows that are listed at `rows`. */
export function pickCells(column: usize, rows: usize, count: u32, cells: usize): void {
  const values = load<u32>(column, 4);
  if (load<u32>(column) === NUMBER) {
    for (let index: u32 = 0; index < count; index++) {
      // NaN has many bit patterns, and the same values must give the same bytes.
      const value = load<f64>(values + 8 * load<u32>(rows + 4 * index));
      store<u64>(cells + 8 * index, F64.isNaN(value) ? NULL_BITS : reinterpret<u64>(value));
    }
    return;
  }
  const ends = load<u32>(column, 8);
  const text = load<u32>(column, 12);
  for (let index: u32 = 0; index < count; index++) {
    const row = load<u32>(rows + 4 * index);
    const start = load<u32>(values + 4 * row);
    store<u64>(cells + 8 * index, spanOf(text + start, load<u32>(ends + 4 * row) - start));
  }
}

/** The most bytes that some cells can be encoded as. */
export function roomFor(kind: u32, cells: usize, count: u32): u32 {
  const size = kind === NUMBER ? 0 : sizeOf(cells, count);
  let room = 1024 + 16 * count + size + (size >> 2);
  for (let index: u32 = 0; kind === LIST && index < count; index++)
    room += 8 * countItems(load<u64>(cells + 8 * index));
  return room;
}

/** Encodes cells at `cursor`, where there must be room, and frees what that needed. */
export function putCells(kind: u32, cells: usize, count: u32, effort: u32): void {
  const before = mark();
  encodeCells(kind, cells, count, effort);
  release(before);
}

/** Decoded text is `count` starts and `count` ends. They count from the address `base`. */
export function splitSpans(spans: usize, count: u32, base: u32, starts: usize, ends: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    const span = load<u64>(spans + 8 * index);
    store<u32>(starts + 4 * index, startOf(span) - base);
    store<u32>(ends + 4 * index, startOf(span) - base + lengthOf(span));
  }
}
