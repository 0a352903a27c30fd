// Values here are in Parquet's PLAIN form: `width` bytes each or, for width 0, text after a 32-bit length.

/** As many as entry numbers of 16 bits can tell apart. */
const MOST_ENTRIES = 65_536;
/** Past this many collisions for one value, the dictionary gets it twice rather than take quadratic time. */
const MOST_PROBES = 64;

/** An open hash table, of entry numbers plus one. */
const SLOTS = memory.data(4 * 2 * MOST_ENTRIES, 4);
/** Where each entry starts. */
const STARTS = memory.data(4 * MOST_ENTRIES, 4);

/**
 * Writes each distinct value once from `entries` on, in order of appearance, and each value's entry number as 16
 * bits from `numbers` on. Returns the count of entries, or 0 if there are too many, and stores the address of their
 * end just before them.
 */
export function buildDictionary(values: usize, count: u32, width: u32, entries: usize, numbers: usize): u32 {
  const slotBits = 33 - clz(min(count, MOST_ENTRIES) - 1);
  memory.fill(SLOTS, 0, 4 << slotBits);
  let size: u32 = 0;
  let end = entries;
  let value = values;
  for (let index: u32 = 0; index < count; index++) {
    const length: u32 = width === 0 ? 4 + load<u32>(value) : width;
    let slot = <u32>(hashOf(value, length) >> (64 - slotBits));
    let found = load<u32>(slot << 2, SLOTS);
    for (let probes = 0; found !== 0 && !isSame(value, load<u32>((found - 1) << 2, STARTS), length); probes++) {
      slot = (slot + 1) & ((1 << slotBits) - 1);
      found = probes < MOST_PROBES ? load<u32>(slot << 2, SLOTS) : 0;
    }
    if (found === 0) {
      if (size === MOST_ENTRIES) return 0;
      store<u32>(size << 2, end, STARTS);
      found = ++size;
      store<u32>(slot << 2, found, SLOTS);
      for (let at: u32 = 0; at < length; at += 16) v128.store(end + at, v128.load(value + at));
      end += length;
    }
    store<u16>(numbers + 2 * index, found - 1);
    value += length;
  }
  store<u32>(entries - 4, end);
  return size;
}

/** The address of the least (`sign` -1) or greatest (1) of one or more texts, in byte order. */
export function findBound(texts: usize, end: usize, sign: i32): usize {
  let bound = texts;
  for (let text = texts; text < end; text += 4 + load<u32>(text)) {
    const order = memory.compare(text + 4, bound + 4, min(load<u32>(text), load<u32>(bound)));
    if ((order === 0 ? load<i32>(text) - load<i32>(bound) : order) * sign > 0) bound = text;
  }
  return bound;
}

function hashOf(value: usize, length: u32): u64 {
  const odd: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let hash: u64 = 0;
  let at: u32 = 0;
  for (; at + 8 < length; at += 8) hash = rotl((hash ^ load<u64>(value + at)) * odd, 29);
  hash ^= lastWord(value + at, length - at);
  return (hash ^ (hash >> 32)) * odd;
}

function isSame(value: usize, other: usize, length: u32): bool {
  let at: u32 = 0;
  for (; at + 8 < length; at += 8) if (load<u64>(value + at) !== load<u64>(other + at)) return false;
  return lastWord(value + at, length - at) === lastWord(other + at, length - at);
}

/** From one to eight bytes, without those that follow them. */
function lastWord(start: usize, length: u32): u64 {
  return load<u64>(start) << (64 - 8 * length);
}
