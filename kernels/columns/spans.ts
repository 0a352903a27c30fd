// A span is a text cell in 64 bits: its address, and above that its length. Loads reach 15 bytes past a text's end.

/** A text of up to this many bytes fits a word with its length, and then compares as quickly as a number. */
export const LONGEST_IN_WORD: u32 = 7;

export function spanOf(start: usize, length: u32): u64 {
  return ((<u64>length) << 32) | start;
}

export function startOf(span: u64): usize {
  return <usize>span;
}

export function lengthOf(span: u64): u32 {
  return <u32>(span >> 32);
}

export function sizeOf(spans: usize, count: u32): u32 {
  let size: u32 = 0;
  for (let at = spans; at < spans + 8 * count; at += 8) size += load<u32>(at, 4);
  return size;
}

export function fitWords(spans: usize, count: u32): bool {
  let lengths: u32 = 0;
  for (let at = spans; at < spans + 8 * count && lengths <= LONGEST_IN_WORD; at += 8) lengths |= load<u32>(at, 4);
  return lengths <= LONGEST_IN_WORD;
}

/** Each word holds a text's bytes, and its length in the last. */
export function toWords(spans: usize, count: u32, words: usize): void {
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    const length = <u64>load<u32>(spans + at, 4);
    store<u64>(words + at, (load<u64>(load<u32>(spans + at)) & (((<u64>1) << (8 * length)) - 1)) | (length << 56));
  }
}

/** The spans point into the words. */
export function toSpans(words: usize, count: u32, spans: usize): void {
  for (let at: u32 = 0; at < 8 * count; at += 8) store<u64>(spans + at, spanOf(words + at, load<u8>(words + at, 7)));
}

export function isSameText(span: u64, other: u64): bool {
  if (span === other) return true;
  const length = lengthOf(span);
  return length === lengthOf(other) && inline.always(commonLength(startOf(span), startOf(other), length)) === length;
}

/** In the order of their bytes. */
export function compareTexts(span: u64, other: u64): i32 {
  const shorter = min(lengthOf(span), lengthOf(other));
  const common = inline.always(commonLength(startOf(span), startOf(other), shorter));
  if (common === shorter) return <i32>lengthOf(span) - <i32>lengthOf(other);
  return <i32>load<u8>(startOf(span) + common) - <i32>load<u8>(startOf(other) + common);
}

/** How many bytes agree from two addresses on, up to `most`. */
export function commonLength(first: usize, second: usize, most: u32): u32 {
  let length: u32 = 0;
  let differing: u32;
  do {
    differing = ~i8x16.bitmask(i8x16.eq(v128.load(first + length), v128.load(second + length))) & 0xffff;
    length += 16;
  } while (differing === 0 && length < most);
  return min(length - 16 + ctz(differing | 0x10000), most);
}
