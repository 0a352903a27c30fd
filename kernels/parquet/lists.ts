// Turns lists that are joined by `;` into Parquet's items and levels.

const SEPARATOR: i8 = 0x3b;
/** Definition levels in an optional list of optional items. */
const EMPTY_LIST: u16 = 1;
const ITEM: u16 = 3;

/** At least as many as the texts hold: a byte of a length, or of the slack, may count too. */
export function countSeparators(start: usize, end: usize): u32 {
  let count: u32 = 0;
  for (let at = start; at < end; at += 16) count += popcnt(separatorsAt(at));
  return count;
}

/**
 * `texts` has a PLAIN text for each row whose 16-bit flag in `present` is set. Writes the items in PLAIN form, and
 * two 16-bit levels for each item or empty list. Returns the count of levels, and stores the address of the items'
 * end just before them.
 */
export function splitLists(
  texts: usize,
  present: usize,
  rows: u32,
  items: usize,
  repetitions: usize,
  definitions: usize,
): u32 {
  let at = texts;
  let item = items;
  let level: usize = 0;
  for (let row: u32 = 0; row < rows; row++) {
    store<u16>(repetitions + level, 0);
    if (load<u16>(present + 2 * row) === 0) {
      store<u16>(definitions + level, EMPTY_LIST);
      level += 2;
      continue;
    }
    const end = at + 4 + load<u32>(at);
    for (at += 4; at <= end; ) {
      const length = copyItem(at, end, item + 4);
      store<u32>(item, length);
      item += 4 + length;
      at += length + 1;
      store<u16>(definitions + level, ITEM);
      level += 2;
      store<u16>(repetitions + level, 1);
    }
    at = end;
  }
  store<u32>(items - 4, item);
  return <u32>(level >> 1);
}

/** Copies up to the next separator or `end`, and returns the length. */
function copyItem(start: usize, end: usize, to: usize): u32 {
  let length: u32 = 0;
  let found: u32 = 0;
  while (found === 0 && start + length < end) {
    v128.store(to + length, v128.load(start + length));
    found = separatorsAt(start + length);
    length += ctz(found | 0x10000);
  }
  return min(length, <u32>(end - start));
}

/** One bit for each of sixteen bytes. */
function separatorsAt(at: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(SEPARATOR)));
}
