// Encodes and decodes the columns of stored blocks. Stored data depends on the forms described under block/.

import { decodeCells } from './block/cells';
import { COLUMN_BYTES, pickCells, putCells, roomFor, splitSpans } from './block/columns';
import { NUMBER, textEnd, textStart } from './block/texts';
import { allocate, cursor, mark, moveTo, release } from './columns/memory';
import { spanOf } from './columns/spans';

export { decodeDimension, encodeDimension } from './block/dimensions';
export { allocate, cursor, mark, release, reset } from './columns/memory';

/** A block is four words: where it is being read, its number of rows, and two for where its text was decoded to. */
const BLOCK_BYTES = 16;

/** Encodes the `count` rows that are listed at `rows`. The result runs from the address returned to `cursor`. */
export function encode(columns: usize, columnCount: u32, rows: usize, count: u32, effort: u32): usize {
  const cells = allocate(8 * count);
  const start = mark();
  moveTo(start);
  for (let column = columns; column < columns + COLUMN_BYTES * columnCount; column += COLUMN_BYTES) {
    pickCells(column, rows, count, cells);
    // The output is the last allocation, so it can grow where it is.
    release(start);
    allocate(cursor - start + roomFor(load<u32>(column), cells, count));
    putCells(load<u32>(column), cells, count, effort);
  }
  return start;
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
      splitSpans(cells, rows, <u32>textStart - size, output + 4 * row, output + 4 * (count + row));
      store<u64>(block, spanOf(textStart, <u32>(textEnd - textStart)), 8);
      size += <u32>(textEnd - textStart);
    }
    row += rows;
  }
  if (kind !== NUMBER) store<u64>(output + 8 * count, spanOf(joinTexts(blocks, blockCount, size), size));
  return output;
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
