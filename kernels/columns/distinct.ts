// Dictionaries of cells, which are 64 bits each. Both functions write the distinct cells to `entries` in order of
// appearance, and each cell's place among them to `places`. They return how many there are, or 0 if over `most`.

import { allocate, mark, release } from './memory';
import { isSameText, lengthOf, startOf } from './spans';

/** Past this many collisions, a cell is entered twice rather than take quadratic time. */
const MOST_PROBES = 64;
/** 2^64 over the golden ratio, which spreads any bits over the highest. */
export const MIXER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const OTHER_MIXER: u64 = ((<u64>0xc2b2ae3d) << 32) | 0x27d4eb4f;

/** For cells that are the same if their bits are. */
export function distinctWords<Place>(cells: usize, count: u32, entries: usize, places: usize, most: u32): u32 {
  const bits = slotBits(min(count, most));
  const slots = emptySlots(bits);
  let distinct: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const cell = load<u64>(cells + 8 * index);
    let slot = <u32>(((cell ^ (cell >> 32)) * MIXER) >> (64 - bits));
    let entry = load<u32>(slots + 4 * slot);
    for (let probes = 0; entry !== 0 && cell !== load<u64>(entries + 8 * entry - 8); probes++) {
      slot = (slot + 1) & ((1 << bits) - 1);
      entry = probes < MOST_PROBES ? load<u32>(slots + 4 * slot) : 0;
    }
    if (entry === 0) {
      if (distinct === most) return 0;
      store<u64>(entries + 8 * distinct, cell);
      entry = ++distinct;
      store<u32>(slots + 4 * slot, entry);
    }
    store<Place>(places + sizeof<Place>() * index, entry - 1);
  }
  return distinct;
}

/** For spans. Above its entry's number a slot has some bits of the hash, which spare most comparisons that would fail. */
export function distinctTexts<Place>(cells: usize, count: u32, entries: usize, places: usize, most: u32): u32 {
  const bits = slotBits(min(count, most));
  const mask: u32 = (1 << bits) - 1;
  const slots = emptySlots(bits);
  let distinct: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const cell = load<u64>(cells + 8 * index);
    const hash = inline.always(hashOf(startOf(cell), lengthOf(cell)));
    const tag = hash << bits;
    let slot = hash >> (32 - bits);
    let found = load<u32>(slots + 4 * slot);
    for (let probes = 0; found !== 0; probes++) {
      if ((found ^ tag) <= mask && inline.always(isSameText(cell, load<u64>(entries + 8 * (found & mask) - 8)))) break;
      slot = (slot + 1) & mask;
      found = probes < MOST_PROBES ? load<u32>(slots + 4 * slot) : 0;
    }
    if (found === 0) {
      if (distinct === most) return 0;
      store<u64>(entries + 8 * distinct, cell);
      found = tag | ++distinct;
      store<u32>(slots + 4 * slot, found);
    }
    store<Place>(places + sizeof<Place>() * index, (found & mask) - 1);
  }
  return distinct;
}

/** At most half of the slots are ever used. */
function slotBits(entries: u32): u32 {
  return 33 - clz(max<u32>(entries, 2) - 1);
}

/** They last until the next allocation. A slot holds an entry's number plus one. */
function emptySlots(bits: u32): usize {
  const before = mark();
  const slots = allocate(4 << bits);
  memory.fill(slots, 0, 4 << bits);
  release(before);
  return slots;
}

export function hashOf(start: usize, length: u32): u32 {
  let low: u64 = length;
  let high: u64 = 0;
  let at: u32 = 0;
  for (; at + 16 < length; at += 16) {
    low = rotl((low ^ load<u64>(start + at)) * MIXER, 29);
    high = rotl((high ^ load<u64>(start + at, 8)) * OTHER_MIXER, 29);
  }
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const rest = v128.and(v128.load(start + at), i8x16.lt_s(lanes, i8x16.splat(<i8>(length - at))));
  const hash = ((low ^ i64x2.extract_lane(rest, 0)) * MIXER) ^ ((high ^ i64x2.extract_lane(rest, 1)) * OTHER_MIXER);
  return <u32>(((hash ^ (hash >> 32)) * MIXER) >> 32);
}
