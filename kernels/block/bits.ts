// Whole numbers below 2^56, in groups of 32: a byte for the width of the group's greatest, then each in that many bits.

import { allocate, cursor, moveTo } from '../columns/memory';

const GROUP: u32 = 32;

export function bitsIn(value: u64): u32 {
  return 64 - <u32>clz(value);
}

/** `values` are 64 bits each. */
export function putPacked(values: usize, count: u32): void {
  let output = cursor;
  for (let first: u32 = 0; first < count; first += GROUP) {
    const end = values + 8 * min(count, first + GROUP);
    let all: u64 = 0;
    for (let at = values + 8 * first; at < end; at += 8) all |= load<u64>(at);
    const width = bitsIn(all);
    store<u8>(output++, width);
    let pending: u64 = 0;
    let bits: u32 = 0;
    for (let at = values + 8 * first; at < end; at += 8) {
      pending |= load<u64>(at) << bits;
      bits += width;
      store<u64>(output, pending);
      output += bits >> 3;
      pending >>= bits & 56;
      bits &= 7;
    }
    if (bits > 0) store<u8>(output++, pending);
  }
  moveTo(output);
}

export function takePacked(count: u32): usize {
  const values = allocate(8 * count);
  let input = cursor;
  for (let first: u32 = 0; first < count; first += GROUP) {
    const end = values + 8 * min(count, first + GROUP);
    const width: u32 = load<u8>(input++);
    const mask = ((<u64>1) << width) - 1;
    let bit: u32 = 0;
    for (let at = values + 8 * first; at < end; at += 8, bit += width) {
      store<u64>(at, (load<u64>(input + (bit >> 3)) >> (bit & 7)) & mask);
    }
    input += (bit + 7) >> 3;
  }
  moveTo(input);
  return values;
}
