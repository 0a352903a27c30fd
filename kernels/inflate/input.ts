// The input as a row of bits, for block headers. The loop over codes keeps a faster copy of its own.

/** The next bit, counted from address 0. */
export let position: u32 = 0;

export function seek(bit: u32): void {
  position = bit;
}

/** The next `count` bits, 25 at most. */
export function peek(count: u32): u32 {
  return (load<u32>(position >> 3) >> (position & 7)) & ((1 << count) - 1);
}

export function take(count: u32): u32 {
  const bits = peek(count);
  position += count;
  return bits;
}
