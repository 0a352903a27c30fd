// Puts levels and values together as pages, and compresses them.

import { allocate } from '../columns/memory';
import { compress } from '../columns/snappy';
import { spanOf } from '../columns/spans';
import { packRuns } from './runs';

/** What was encoded last, in words of 32 bits. `Chunk` in lib/formats/parquet/kernel.ts names them. */
export const chunk = memory.data(56, 8);
const LEVELS = 0;
const VALUES = 4;
const ENTRIES = 8;
/** A page is three words: its size, and the address and size of its compressed bytes. */
const DICTIONARY_PAGE = 12;
const DATA_PAGE = 24;
/** Each is an address and a size. */
const LEAST = 36;
const GREATEST = 44;

/** The packed levels, with which the data page starts. */
let levelsStart: usize = 0;
let levelsEnd: usize = 0;

export function startChunk(levels: u32, values: u32): void {
  memory.fill(chunk, 0, 56);
  store<u32>(chunk, levels, LEVELS);
  store<u32>(chunk, values, VALUES);
  levelsStart = levelsEnd = allocate(64 + levels);
}

/** Levels have 16 bits each, of which `width` are used. */
export function putLevels(levels: usize, count: u32, width: u32): void {
  const end = packRuns(levels, count, width, levelsEnd + 4);
  store<u32>(levelsEnd, end - levelsEnd - 4);
  levelsEnd = end;
}

/** Returns where `size` bytes of values may be written, with room for the levels before them. */
export function roomForValues(size: u32): usize {
  return allocate(levelsEnd - levelsStart + size) + levelsEnd - levelsStart;
}

/** Of values that lie where `roomForValues` said. */
export function putDataPage(values: usize, end: usize): void {
  const start = values - (levelsEnd - levelsStart);
  memory.copy(start, levelsStart, levelsEnd - levelsStart);
  putPage(chunk + DATA_PAGE, start, <u32>(end - start));
}

/** The dictionary's page, and then a data page of each value's place in it. */
export function putDictionaryPages(start: usize, end: usize, entries: u32, places: usize, count: u32): void {
  store<u32>(chunk, entries, ENTRIES);
  putPage(chunk + DICTIONARY_PAGE, start, <u32>(end - start));
  const values = roomForValues(3 * count + 1);
  store<u8>(values, placeBits(entries));
  putDataPage(values, packRuns(places, count, placeBits(entries), values + 1));
}

export function placeBits(entries: u32): u32 {
  return 32 - clz((entries - 1) | 1);
}

export function putBounds(least: u64, greatest: u64): void {
  store<u64>(chunk, least, LEAST);
  store<u64>(chunk, greatest, GREATEST);
}

function putPage(page: usize, start: usize, size: u32): void {
  const output = allocate(size + size / 5);
  store<u32>(page, size);
  store<u64>(page, spanOf(output, <u32>(compress(start, size, output) - output)), 4);
}
