// Encodes and decodes the columns of a stored block. Stored data depends on the forms described under block/.

import { decodeCells, encodeCells } from './block/cells';
import { allocate, mark, moveTo, release } from './block/memory';
import { countItems, LIST, lengthOf, NUMBER, spanOf, startOf, textEnd, textStart } from './block/texts';

export { allocate, cursor, moveTo, reset } from './block/memory';

const NULL_BITS: u64 = (<u64>0x7ff80000) << 32;

/**
 * Encodes `count` rows of a column, whose numbers are at `rows`. `values` holds its doubles or, for text, where each
 * cell starts in `text`. The result runs from the address returned to `cursor`, and lasts until the next call.
 */
export function encode(
  kind: u32,
  values: usize,
  ends: usize,
  text: usize,
  rows: usize,
  count: u32,
  compact: bool,
): usize {
  const before = mark();
  const cells = allocate(8 * count);
  let most = 1024 + 16 * count;
  for (let index: u32 = 0; index < count; index++) {
    const row = load<u32>(rows + 4 * index);
    let cell: u64;
    if (kind === NUMBER) {
      // NaN has many bit patterns, and the same values must give the same bytes.
      const value = load<f64>(values + 8 * row);
      cell = F64.isNaN(value) ? NULL_BITS : reinterpret<u64>(value);
    } else {
      const start = load<u32>(values + 4 * row);
      cell = spanOf(text + start, load<u32>(ends + 4 * row) - start);
      most += lengthOf(cell) + (lengthOf(cell) >> 2) + (kind === LIST ? 8 * countItems(cell) : 0);
    }
    store<u64>(cells + 8 * index, cell);
  }
  const output = allocate(most);
  moveTo(output);
  encodeCells(kind, cells, count, compact);
  release(before);
  return output;
}

/**
 * Decodes the column at `cursor`, and returns the address of its doubles. Text has there `count` starts, `count` ends,
 * and then the address and the length of the bytes that those count from.
 */
export function decode(kind: u32, count: u32): usize {
  const cells = decodeCells(kind, count);
  if (kind === NUMBER) return cells;
  const starts = allocate(8 * count + 8);
  const ends = starts + 4 * count;
  for (let index: u32 = 0; index < count; index++) {
    const cell = load<u64>(cells + 8 * index);
    store<u32>(starts + 4 * index, startOf(cell) - textStart);
    store<u32>(ends + 4 * index, startOf(cell) - textStart + lengthOf(cell));
  }
  store<u32>(ends + 4 * count, textStart);
  store<u32>(ends + 4 * count, textEnd - textStart, 4);
  return starts;
}
