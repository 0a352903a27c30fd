// Steps through a line. A step that fails gives the address 0. The bytes there are zeros, so later steps fail too.

/** The address after some ASCII, if that lies at `at`. */
export function past(at: usize, ascii: string): usize {
  const text = changetype<usize>(ascii);
  // Strings are UTF-16, and those here have up to 32 characters.
  const low = i8x16.narrow_i16x8_u(v128.load(text), v128.load(text, 16));
  const high = i8x16.narrow_i16x8_u(v128.load(text, 32), v128.load(text, 48));
  const same = i8x16.bitmask(i8x16.eq(v128.load(at), low)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), high)) << 16);
  return ctz(~same) >= ascii.length ? at + ascii.length : 0;
}

export function pastSpaces(start: usize): usize {
  let at = start;
  while (load<u8>(at) === 0x20) at++;
  return at;
}

/** Letters, digits and underscores. */
export function pastWord(start: usize): usize {
  let at = start;
  while (isInWord(load<u8>(at))) at++;
  return at;
}

/** A word that may also have dots and dashes, and in a URL percent signs. */
export function pastName(start: usize, inUrl: bool): usize {
  let at = start;
  while (isInName(load<u8>(at)) || (inUrl && load<u8>(at) === 0x25)) at++;
  return at;
}

export function startOfName(end: usize): usize {
  let at = end;
  while (isInName(load<u8>(at - 1))) at--;
  return at;
}

/** The next place of a byte, or else the line's end. */
export function find(start: usize, byte: i8): usize {
  let at = start;
  let found = 0;
  for (; found === 0; at += 16) {
    const bytes = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(byte)), i8x16.eq(bytes, i8x16.splat(0x0a))));
  }
  return at - 16 + ctz(found);
}

export function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

export function isInWord(byte: u32): bool {
  return (<u32>((byte | 0x20) - 0x61 < 26) | <u32>isDigit(byte) | <u32>(byte === 0x5f)) !== 0;
}

function isInName(byte: u32): bool {
  return (<u32>isInWord(byte) | <u32>(byte - 0x2d < 2)) !== 0;
}
