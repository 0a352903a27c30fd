// Encodes one column of a row group as the bodies of its pages, for lib/formats/parquet/pages.ts.

import { allocate } from './columns/memory';
import { spanOf } from './columns/spans';
import { putLevels, startChunk } from './parquet/pages';
import { putNumbers, putTexts } from './parquet/values';

export { allocate, mark, release, reset } from './columns/memory';
export { encodeLists } from './parquet/lists';
export { chunk } from './parquet/pages';

/** Overwrites the doubles at `values`. Returns false if one does not fit the type. */
export function encodeNumbers(type: u32, values: usize, rows: u32): bool {
  const present = allocate(2 * rows);
  let count: u32 = 0;
  for (let row: u32 = 0; row < rows; row++) {
    const value = load<f64>(values + 8 * row);
    const isPresent = <u32>!F64.isNaN(value);
    store<f64>(values + 8 * count, value);
    store<u16>(present + 2 * row, isPresent);
    count += isPresent;
  }
  startChunk(rows, count);
  putLevels(present, rows, 1);
  return putNumbers(type, values, count);
}

/** An empty cell is null, unless its row has a 1 among the 16-bit flags at `present`. */
export function encodeTexts(starts: usize, ends: usize, text: usize, rows: u32, present: usize): void {
  const spans = allocate(8 * rows);
  let count: u32 = 0;
  for (let row: u32 = 0; row < rows; row++) {
    const start = load<u32>(starts + 4 * row);
    const length = load<u32>(ends + 4 * row) - start;
    const isPresent = <u32>(length > 0) | load<u16>(present + 2 * row);
    store<u64>(spans + 8 * count, spanOf(text + start, length));
    store<u16>(present + 2 * row, isPresent);
    count += isPresent;
  }
  startChunk(rows, count);
  putLevels(present, rows, 1);
  putTexts(spans, count, true);
}

/** Whether a cell starts or ends inside a character of the UTF-8 at `text`, which has `size` bytes. */
export function cutsCharacters(starts: usize, ends: usize, text: usize, size: u32, rows: u32): bool {
  store<u8>(text + size, 0);
  let cuts: u32 = 0;
  for (let at: u32 = 0; at < 4 * rows; at += 4) {
    cuts |= continues(text + load<u32>(starts + at)) | continues(text + load<u32>(ends + at));
  }
  return cuts !== 0;
}

function continues(byte: usize): u32 {
  return <u32>((load<u8>(byte) & 0xc0) === 0x80);
}
