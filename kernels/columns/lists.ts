// Lists, which are texts whose items are joined by semicolons. An empty text has no items.

import { lengthOf, spanOf, startOf } from './spans';

export const SEMICOLON: u8 = 0x3b;

export function countItems(list: u64): u32 {
  const end = startOf(list) + lengthOf(list);
  let items: u32 = lengthOf(list) > 0 ? 1 : 0;
  for (let at = startOf(list); at < end; at += 16) items += popcnt(inline.always(separatorsAt(at, end)));
  return items;
}

/** Writes the span of each item from `items` on, and returns where they end. */
export function putItems(list: u64, items: usize): usize {
  if (lengthOf(list) === 0) return items;
  const end = startOf(list) + lengthOf(list);
  let start = startOf(list);
  let item = items;
  for (let at = start; at < end; at += 16) {
    for (let found = inline.always(separatorsAt(at, end)); found !== 0; found &= found - 1, item += 8) {
      store<u64>(item, spanOf(start, <u32>(at + ctz(found) - start)));
      start = at + ctz(found) + 1;
    }
  }
  store<u64>(item, spanOf(start, <u32>(end - start)));
  return item + 8;
}

/** A bit for each semicolon among the next 16 bytes before `end`. */
function separatorsAt(at: usize, end: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(SEMICOLON))) & ((1 << min(<u32>(end - at), 16)) - 1);
}
