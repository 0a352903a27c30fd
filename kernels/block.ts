// Encodes and decodes the columns of stored blocks. Stored data depends on the forms described under block/.

import { decodeCells, encodeCells } from './block/cells';
import { LIST, NUMBER, textEnd, textStart } from './block/texts';
import { countItems } from './columns/lists';
import { allocate, cursor, mark, moveTo, release } from './columns/memory';
import { lengthOf, spanOf, startOf } from './columns/spans';

export { allocate, cursor, reset } from './columns/memory';

const NULL_BITS: u64 = (<u64>0x7ff80000) << 32;

/** A column is four words: its kind, the address of its doubles or starts, and for text those of its ends and bytes. */
const COLUMN_BYTES = 16;
/** A block is four words: where it is being read, its number of rows, and two for where its text was decoded to. */
const BLOCK_BYTES = 16;

/** Encodes the `count` rows that are listed at `rows`. The result runs from the address returned to `cursor`. */
export function encode(columns: usize, columnCount: u32, rows: usize, count: u32, effort: u32): usize {
  const start = mark();
  let size: usize = 0;
  for (let column = columns; column < columns + COLUMN_BYTES * columnCount; column += COLUMN_BYTES) {
    allocate(size);
    const encoded = encodeColumn(column, rows, count, effort);
    memory.copy(start + size, encoded, cursor - encoded);
    size += cursor - encoded;
    release(start);
  }
  moveTo(start + size);
  return start;
}

function encodeColumn(column: usize, rows: usize, count: u32, effort: u32): usize {
  const kind = load<u32>(column);
  const values = load<u32>(column, 4);
  const ends = load<u32>(column, 8);
  const text = load<u32>(column, 12);
  const cells = allocate(8 * count);
  let most = 1024 + 16 * count;
  for (let index: u32 = 0; kind === NUMBER && index < count; index++) {
    // NaN has many bit patterns, and the same values must give the same bytes.
    const value = load<f64>(values + 8 * load<u32>(rows + 4 * index));
    store<u64>(cells + 8 * index, F64.isNaN(value) ? NULL_BITS : reinterpret<u64>(value));
  }
  for (let index: u32 = 0; kind !== NUMBER && index < count; index++) {
    const row = load<u32>(rows + 4 * index);
    const start = load<u32>(values + 4 * row);
    const cell = spanOf(text + start, load<u32>(ends + 4 * row) - start);
    most += lengthOf(cell) + (lengthOf(cell) >> 2) + (kind === LIST ? 8 * countItems(cell) : 0);
    store<u64>(cells + 8 * index, cell);
  }
  const output = allocate(most);
  moveTo(output);
  encodeCells(kind, cells, count, effort);
  return output;
}

/**
 * Decodes the next column of several blocks, which have `count` rows in all, and returns the address of its doubles.
 * Text has there `count` starts, `count` ends, and then the address and the length of the bytes that those count from.
 */
export function decode(kind: u32, blocks: usize, blockCount: u32, count: u32): usize {
  const output = allocate(8 * count + 8);
  const before = mark();
  let row: u32 = 0;
  let size: u32 = 0;
  for (let block = blocks; block < blocks + BLOCK_BYTES * blockCount; block += BLOCK_BYTES) {
    const rows = load<u32>(block, 4);
    moveTo(load<u32>(block));
    const cells = decodeCells(kind, rows);
    store<u32>(block, cursor);
    if (kind === NUMBER) {
      memory.copy(output + 8 * row, cells, 8 * rows);
      release(before);
    } else {
      splitSpans(cells, rows, size - <u32>textStart, output + 4 * row, output + 4 * (count + row));
      store<u64>(block, spanOf(textStart, <u32>(textEnd - textStart)), 8);
      size += <u32>(textEnd - textStart);
    }
    row += rows;
  }
  if (kind !== NUMBER) store<u64>(output + 8 * count, spanOf(joinTexts(blocks, blockCount, size), size));
  return output;
}

function splitSpans(spans: usize, count: u32, shift: u32, starts: usize, ends: usize): void {
  for (let index: u32 = 0; index < count; index++) {
    const span = load<u64>(spans + 8 * index);
    store<u32>(starts + 4 * index, startOf(span) + shift);
    store<u32>(ends + 4 * index, startOf(span) + shift + lengthOf(span));
  }
}

function joinTexts(blocks: usize, blockCount: u32, size: u32): usize {
  if (blockCount === 1) return load<u32>(blocks, 8);
  const start = allocate(size);
  for (let block = blocks, end = start; block < blocks + BLOCK_BYTES * blockCount; block += BLOCK_BYTES) {
    memory.copy(end, load<u32>(block, 8), load<u32>(block, 12));
    end += load<u32>(block, 12);
  }
  return start;
}
