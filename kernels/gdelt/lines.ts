// Finds the cells of a line, 64 bytes at a time.
import { splat } from '../text/digits.ts';

export const MOST_COLUMNS = 256;
/** Under 2^16, so that a place in a line fits 16 bits. */
const LONGEST_LINE: usize = 65000;

/** Few enough for their text to stay in the processor's nearest cache. */
export const MOST_LINES: u32 = 32;
/** A line's index is its address in four bytes, and then in two bytes each where its cells start, from there. */
export const INDEX_BYTES: u32 = 4 + 2 * (MOST_COLUMNS + 80);
export const INDEXES = memory.data(MOST_LINES * INDEX_BYTES, 16);
/** For each value of each byte of a word, one more than the places of its set bits, as eight 16-bit lanes. */
const BIT_PLACES = memory.data(4 * 256 * 16, 16);
for (let entry: u32 = 0; entry < 4 * 256; entry++) {
  for (let bits = (entry & 0xff) << (8 * (entry >> 8)), lane: u32 = 0; bits; bits &= bits - 1, lane++) {
    store<u16>(BIT_PLACES + 16 * entry + 2 * lane, ctz(bits) + 1);
  }
}

/**
 * Notes where the first `needed` cells of a line are. Returns where the next line starts, or 0 if this one has not
 * `width` cells or is too long.
 */
export function indexLine(index: usize, line: usize, width: u32, needed: u32): usize {
  let count: u32 = 0;
  let feeds: u64 = 0;
  let at = line;
  for (; !feeds; at += 64) {
    const a = v128.load(at, 0);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    // Most of an article is one long cell that no job reads, and its blocks hold no byte as low as a tab or line feed.
    const lowest = i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d));
    if (i8x16.all_true(i8x16.sub_sat_u(lowest, splat(0x0a)))) continue;
    feeds = inline.always(matches(a, b, c, d, splat(0x0a)));
    const tabs = inline.always(matches(a, b, c, d, splat(0x09))) & (feeds - 1) & ~feeds;
    if (count < needed) {
      const target = index + 6 + 2 * count;
      inline.always(notePlaces(tabs as u32, at - line, target));
      inline.always(notePlaces((tabs >> 32) as u32, at - line + 32, target + 2 * popcnt(tabs as u32)));
    }
    count += popcnt(tabs) as u32;
  }
  const feed = at - 64 + (ctz(feeds) as usize);
  if (count + 1 !== width || feed - line > LONGEST_LINE) return 0;
  store<u32>(index, line);
  store<u16>(index + 4 + 2 * width, feed - line + ((load<u8>(feed - 1) !== 0x0d) as usize));
  return feed + 1;
}

/** Where a cell of an indexed line starts. The cell before it ends one byte earlier. */
export function startOf(index: usize, column: i32): usize {
  return load<u32>(index) + load<u16>(index + 2 * column, 4);
}

function matches(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  const low = (i8x16.bitmask(i8x16.eq(a, byte)) | (i8x16.bitmask(i8x16.eq(b, byte)) << 16)) as u32;
  const high = (i8x16.bitmask(i8x16.eq(c, byte)) | (i8x16.bitmask(i8x16.eq(d, byte)) << 16)) as u32;
  return (low as u64) | ((high as u64) << 32);
}

/** A table lookup for each eight bits, since a loop over set bits would mispredict its end. */
function notePlaces(bits: u32, at: usize, target: usize): void {
  const base = i16x8.splat(at as i16);
  v128.store(target, i16x8.add(v128.load(16 * (bits & 0xff), BIT_PLACES), base));
  v128.store(target + 2 * popcnt(bits & 0xff), i16x8.add(v128.load((bits >> 4) & 0xff0, BIT_PLACES + 4096), base));
  v128.store(target + 2 * popcnt(bits << 16), i16x8.add(v128.load((bits >> 12) & 0xff0, BIT_PLACES + 8192), base));
  v128.store(target + 2 * popcnt(bits << 8), i16x8.add(v128.load((bits >> 20) & 0xff0, BIT_PLACES + 12288), base));
}
