/** Writes a number in seven bits a byte, and returns the address after it. */
export function putVarint(start: usize, value: u32): usize {
  let at = start;
  let rest = value;
  for (; rest > 0x7f; rest >>= 7) store<u8>(at++, rest | 0x80);
  store<u8>(at, rest);
  return at + 1;
}
