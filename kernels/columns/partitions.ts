// Deals rows into partitions. Each row first gets a place, which is the number of its partition, in 32 bits.

import { distinctWords } from './distinct';
import { allocate } from './memory';
import { COLUMN_BYTES } from './sort';

const FNV_START: u32 = 0x811c9dc5;
const FNV_PRIME: u32 = 0x01000193;

/** `columns` are as for `sort`. */
export function placeByHash(columns: usize, columnCount: u32, count: u32, buckets: u32, places: usize): void {
  for (let row: u32 = 0; row < count; row++) store<u32>(places + 4 * row, FNV_START);
  for (let column = columns; column < columns + COLUMN_BYTES * columnCount; column += COLUMN_BYTES) {
    if (load<u32>(column, 4) === 0) hashNumbers(load<u32>(column), count, places);
    else hashTexts(load<u32>(column), load<u32>(column, 4), load<u32>(column, 8), count, places);
  }
  for (let at = places; at < places + 4 * count; at += 4) store<u32>(at, (<u64>load<u32>(at) * buckets) >> 32);
}

function hashTexts(starts: usize, ends: usize, text: usize, count: u32, hashes: usize): void {
  for (let row: u32 = 0; row < 4 * count; row += 4) {
    let hash = load<u32>(hashes + row);
    const end = text + load<u32>(ends + row);
    for (let at = text + load<u32>(starts + row); at < end; at++) hash = (hash ^ load<u8>(at)) * FNV_PRIME;
    store<u32>(hashes + row, mix(hash));
  }
}

function hashNumbers(values: usize, count: u32, hashes: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    // Zero has two bit patterns, and NaN has many.
    const value = load<f64>(values + 8 * row);
    const bits: u64 = abs(value) > 0 ? reinterpret<u64>(value) : 0;
    store<u32>(hashes + 4 * row, mix(mix(load<u32>(hashes + 4 * row) ^ <u32>(bits >> 32)) ^ <u32>bits));
  }
}

function mix(hash: u32): u32 {
  const mixed = (hash ^ (hash >> 15)) * 0x2c1b3c6d;
  return mixed ^ (mixed >> 13);
}

/** A period is a time over `unit`, rounded down. They overwrite the times, as they first appear. Returns how many. */
export function placeByPeriod(times: usize, count: u32, unit: f64, places: usize): u32 {
  // Adding zero turns -0 into 0.
  for (let at = times; at < times + 8 * count; at += 8) store<f64>(at, floor(load<f64>(at) / unit) + 0);
  return distinctWords<u32>(times, count, times, places, count);
}

/** A counting sort. Returns the address of where each place's rows end, which is followed by the rows. */
export function orderByPlace(places: usize, count: u32, placeCount: u32): usize {
  const ends = allocate(4 * (placeCount + count));
  const rows = ends + 4 * placeCount;
  memory.fill(ends, 0, 4 * placeCount);
  for (let row: u32 = 0; row < count; row++) {
    const end = ends + 4 * load<u32>(places + 4 * row);
    store<u32>(end, load<u32>(end) + 1);
  }
  for (let end = ends, start: u32 = 0; end < rows; end += 4) {
    const size = load<u32>(end);
    store<u32>(end, start);
    start += size;
  }
  for (let row: u32 = 0; row < count; row++) {
    const end = ends + 4 * load<u32>(places + 4 * row);
    store<u32>(rows + 4 * load<u32>(end), row);
    store<u32>(end, load<u32>(end) + 1);
  }
  return ends;
}
