// Rewrites the Global Knowledge Graph's lists as their distinct items. lib/gdelt/article-cells.ts is the plain version.
import { copy, equal, find, isCleanText } from './text.ts';

const SEMICOLON = 0x3b;
const HASH = 0x23;
const SLOT_BITS = 10;
const MOST_ITEMS = 1 << (SLOT_BITS - 1);
/** A hash table of the items so far: the list's number in eight bytes, then the item's start and length in four each. */
const SLOTS = memory.data(16 << SLOT_BITS, 16);
/** 2^64 over the golden ratio, which spreads any bits over the highest. */
const MIXER: u64 = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;
let list: u64 = 0;

/**
 * Writes the distinct items of a cell to `target`, joined by semicolons, and returns where they end, or 0 for an
 * unusual cell. With a `part` above 0 the items are places, and that part of each is taken: `type#name#country#…`.
 */
export function writeList(start: usize, end: usize, part: u32, target: usize): usize {
  if (!isCleanText(start, end)) return 0;
  list++;
  let written = target;
  let items = 0;
  for (let next = start; next < end; ) {
    let from = next;
    let to = inline.always(find(SEMICOLON, from, end));
    next = to + 1;
    if (part > 0 && from < to) {
      if ((load<u8>(from) as u32) - 0x30 > 9 || load<u8>(from, 1) !== HASH) return 0;
      from = part === 1 ? from + 2 : min(find(HASH, from + 2, to) + 1, to);
      to = find(HASH, from, to);
    }
    if (from === to) continue;
    if (++items > MOST_ITEMS) return 0;
    if ((load<i8>(from) <= 0x22 || load<i8>(to - 1) <= 0x20) && !isCleanText(from, to)) return 0;
    if (!inline.always(isNew(from, to - from))) continue;
    store<u8>(written, SEMICOLON);
    written = inline.always(copy(from, to, written + ((written > target) as usize)));
  }
  return written;
}

/** Names of themes often share their start, so the hash is of an item's length and last eight bytes. */
function isNew(start: usize, length: usize): bool {
  const tail = load<u64>(start + length - 8) >> (8 * (8 - min<u64>(length, 8)));
  let index = (((tail + length) * MIXER) >> (64 - SLOT_BITS)) as usize;
  let slot = SLOTS + 16 * index;
  while (load<u64>(slot) === list) {
    if (load<u32>(slot, 12) === length && equal(load<u32>(slot, 8), start, length)) return false;
    index = (index + 1) & ((1 << SLOT_BITS) - 1);
    slot = SLOTS + 16 * index;
  }
  store<u64>(slot, list);
  store<u32>(slot, start, 8);
  store<u32>(slot, length, 12);
  return true;
}
