// Checks and copies text cells. Whatever the plain code would trim, unquote or decode is left to it.
import { splat } from '../text/digits.ts';

/** Whether text is valid UTF-8 with nothing to trim or unquote. */
export function isCleanText(start: usize, end: usize): bool {
  let plain: usize;
  let at = start;
  // No test for an empty cell comes first: about half are, so it would be mispredicted.
  do {
    plain = ctz(i8x16.bitmask(i8x16.lt_s(v128.load(at), splat(0x23))) | 0x10000);
    at += plain;
  } while (plain === 16 && at < end);
  return at >= end || (load<u8>(start) !== 0x22 && isTrimmedText(start, end));
}

/** Whether text of at least one byte is valid UTF-8 with no white space at either end. */
export function isTrimmedText(start: usize, end: usize): bool {
  let last = end - 1;
  while (last > start && (load<u8>(last) & 0xc0) === 0x80) last--;
  return !maybeSpace(start) && !maybeSpace(last) && isUtf8(start, end);
}

/** Whether the character at `at` is a control, or in one of the ranges that hold Unicode's spaces. */
function maybeSpace(at: usize): bool {
  const first = load<u8>(at);
  if (first < 0x80) return first <= 0x20;
  const code = bswap(load<u32>(at)) >> 8;
  if (code >> 8 === 0xc2a0 || code === 0xe19a80 || code === 0xe38080 || code === 0xefbbbf) return true;
  return code - 0xe28080 <= 0x0a || code - 0xe280a8 <= 0x07 || code === 0xe2819f;
}

function isUtf8(start: usize, end: usize): bool {
  let at = start;
  while (at < end) {
    const ascii = ctz(i8x16.bitmask(v128.load(at)) | 0x10000);
    at += ascii;
    if (ascii === 16 || at >= end) continue;
    const length = characterLength(bswap(load<u32>(at)));
    at += length;
    if (length === 0 || at > end) return false;
  }
  return true;
}

/** The length of the character beyond ASCII that four bytes start with, or 0 if it is not valid. */
function characterLength(bytes: u32): usize {
  const two = bytes >> 16;
  if ((two & 0xe0c0) === 0xc080) return two >= 0xc200 ? 2 : 0;
  if (((bytes >> 8) & 0xf0c0c0) === 0xe08080) return two >= 0xe0a0 && two - 0xeda0 > 0x1f ? 3 : 0;
  return ((bytes >> 1) & 0x7c606060) === 0x78404040 && two >= 0xf090 && two < 0xf490 ? 4 : 0;
}

/** The first `byte` from `start`, or `end` if there is none before it. */
export function find(byte: i32, start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), splat(byte)));
    if (found) return min<usize>(at + ctz(found), end);
  }
  return end;
}

/** Copies text to `target`, and returns where it ends there. It writes up to 16 bytes past that. */
export function copy(start: usize, end: usize, target: usize): usize {
  v128.store(target, v128.load(start));
  for (let at: usize = 16; start + at < end; at += 16) v128.store(target + at, v128.load(start + at));
  return target + end - start;
}

export function equal(first: usize, second: usize, length: usize): bool {
  for (let at: usize = 0; at < length; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(first + at), v128.load(second + at)));
    if (differing) return at + ctz(differing) >= length;
  }
  return true;
}
