/** Spare bytes after each allocation, so that loops may read and write whole vectors past an end. */
const SLACK: usize = 64;

let free: usize = 0;

/** Where the encoded bytes are being written or read. */
export let cursor: usize = 0;

export function moveTo(address: usize): void {
  cursor = address;
}

/** Frees everything. */
export function reset(): void {
  free = (__heap_base + 15) & ~15;
}

export function allocate(size: usize): usize {
  const start = free;
  const end = (<u64>start + size + SLACK + 15) & ~15;
  const missingPages = <i32>(end >> 16) + 1 - memory.size();
  if (missingPages > 0) grow(missingPages);
  free = <usize>end;
  return start;
}

/** By half or more where that is possible, since V8 counts the whole memory anew towards a collection each time. */
function grow(missingPages: i32): void {
  if (memory.grow(missingPages + max(memory.size() >> 1, 32)) < 0 && memory.grow(missingPages) < 0) unreachable();
}

export function mark(): usize {
  return free;
}

/** Frees what was allocated since a `mark`. */
export function release(marked: usize): void {
  free = marked;
}

/** Seven bits a byte, lowest first. */
export function putCount(value: u64): void {
  let rest = value;
  for (; rest > 0x7f; rest >>= 7) store<u8>(cursor++, rest | 0x80);
  store<u8>(cursor++, rest);
}

export function takeCount(): u64 {
  let value: u64 = 0;
  let byte: u64 = 0x80;
  for (let shift: u64 = 0; byte > 0x7f; shift += 7) {
    byte = load<u8>(cursor++);
    value |= (byte & 0x7f) << shift;
  }
  return value;
}

/** May write up to 16 bytes too many. */
export function copy(to: usize, from: usize, length: u32): void {
  v128.store(to, v128.load(from));
  for (let at: u32 = 16; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

/** For cells, whose lengths vary too much to predict a branch on. May write up to 32 bytes too many. */
export function copyAhead(to: usize, from: usize, length: u32): void {
  let at: u32 = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    v128.store(to + at, v128.load(from + at, 16), 16);
    at += 32;
  } while (at < length);
}
