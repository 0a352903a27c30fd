// Finds the cells of one record. Offsets count from `input`, and loads reach up to 64 bytes past the record.
import { splat } from '../text/digits.ts';

export const MOST_COLUMNS = 4096;
const LONGEST_RECORD: usize = 1 << 19;
const QUOTE = 0x22;
const LF = 0x0a;
const CR = 0x0d;
const SPACE: u32 = 0x20;

/** Not reserved, so that the module holds no megabytes of zeros: the caller grows the memory past it. */
export const input: usize = 1 << 18;
/** Both have room for the cells of one more block than a record may have. */
export const starts = memory.data(4 * (MOST_COLUMNS + 64), 16);
export const ends = memory.data(4 * (MOST_COLUMNS + 64), 16);
/** Two 32-bit integers about the last record: its lines, and 1 if all its fields were read. */
export const outcome = memory.data(8, 16);

/**
 * Splits a line that has no quote, and no cell that starts or ends with a space or anything beyond ASCII. Each block of
 * 32 bytes gives a bit for each byte, so that a cell costs only a few instructions. Returns the line's end, or 0.
 */
export function splitBare(from: usize, delimiter: i32, width: u32): usize {
  const delimiters = splat(delimiter);
  let cell: usize = 0;
  let start = from;
  // The line's start counts as a delimiter before it.
  let cutBefore: u32 = 1;
  let oddBefore: u32 = 0;
  for (let at = from; cell < 4 * width && at - from < LONGEST_RECORD; at += 32) {
    const first = v128.load(at, input);
    const second = v128.load(at, input + 16);
    const feeds = bitsOf(i8x16.eq(first, splat(LF)), i8x16.eq(second, splat(LF)));
    const length = ctz(feeds);
    // The CR of a CRLF ends the line, unless it is in the block before.
    const hasReturn = (feeds !== 0 && length > 0 && load<u8>(at + length, input - 1) === CR) as u32;
    const lineEnd = (feeds & -feeds) >> hasReturn;
    const within = lineEnd - 1;
    let cuts = bitsOf(i8x16.eq(first, delimiters), i8x16.eq(second, delimiters)) & within;
    // As signed bytes, those beyond ASCII are below the space too.
    const odd = bitsOf(i8x16.lt_s(first, splat(0x21)), i8x16.lt_s(second, splat(0x21))) & within & ~cuts;
    const quotes = bitsOf(i8x16.eq(first, splat(QUOTE)), i8x16.eq(second, splat(QUOTE))) & within;
    if (quotes | (odd & ((cuts << 1) | cutBefore)) | ((cuts | lineEnd) & ((odd << 1) | oddBefore))) return 0;
    cutBefore = cuts >> 31;
    oddBefore = odd >> 31;
    for (cuts |= lineEnd; cuts !== 0; cuts &= cuts - 1) {
      store<u32>(cell, start, starts);
      start = at + ctz(cuts);
      store<u32>(cell, start++, ends);
      cell += 4;
    }
    if (feeds === 0) continue;
    const isEmpty = start - from === width;
    store<u32>(outcome, 1);
    return cell === 4 * width && !isEmpty ? start + hasReturn : 0;
  }
  return 0;
}

function bitsOf(first: v128, second: v128): u32 {
  return i8x16.bitmask(first) | (i8x16.bitmask(second) << 16);
}

/** Splits a record whose cells may have quotes or spaces around them. Returns its end, or 0. */
export function split(from: usize, to: usize, delimiter: i32, escapeByte: i32, width: u32): usize {
  const delimiters = splat(delimiter);
  const feeds = splat(LF);
  let lines: u32 = 1;
  let quotedDelimiters: u32 = 0;
  let filled: usize = 0;
  let at = from;
  for (let cell: u32 = 0; cell < width; cell++) {
    while (load<u8>(at, input) === SPACE) at++;
    let start = at;
    let end: usize;
    if (load<u8>(at, input) === QUOTE) {
      start = ++at;
      for (let length = 16; length === 16; at += length) {
        const text = v128.load(at, input);
        length = ctz(i8x16.bitmask(v128.or(i8x16.eq(text, splat(QUOTE)), i8x16.eq(text, splat(escapeByte)))) | 0x10000);
        const within = (1 << length) - 1;
        lines += popcnt(i8x16.bitmask(i8x16.eq(text, feeds)) & within);
        quotedDelimiters += popcnt(i8x16.bitmask(i8x16.eq(text, delimiters)) & within);
      }
      if (at >= to || load<u8>(at, input) !== QUOTE) return 0;
      end = at++;
      at += (load<u8>(at, input) === CR) as usize;
    } else {
      for (let length = 16; length === 16; at += length) {
        const text = v128.load(at, input);
        length = ctz(i8x16.bitmask(v128.or(i8x16.eq(text, delimiters), i8x16.eq(text, feeds))) | 0x10000);
      }
      end = at;
    }
    if (load<u8>(at++, input) !== (cell + 1 === width ? LF : delimiter)) return 0;
    // As signed bytes, those beyond ASCII are below the space too.
    if (start < end && (load<i8>(start, input) <= 0x20 || load<i8>(end - 1, input) <= 0x20)) {
      while (start < end && (load<u8>(end - 1, input) === SPACE || load<u8>(end - 1, input) === CR)) end--;
      if (start < end && mayHaveSpaces(start, end)) return 0;
    }
    store<u32>(starts + 4 * cell, start);
    store<u32>(ends + 4 * cell, end);
    filled |= end - start;
  }
  // A cell of several lines with so many delimiters may have swallowed rows.
  if (filled === 0 || at - from > LONGEST_RECORD || (lines > 1 && quotedDelimiters + 1 >= width)) return 0;
  store<u32>(outcome, lines);
  return at;
}

/** Whether a cell starts or ends with a control character, a no-break space or a byte-order mark. */
function mayHaveSpaces(start: usize, end: usize): bool {
  if (load<u8>(start, input) <= SPACE || load<u8>(end - 1, input) <= SPACE) return true;
  return (
    load<u16>(start, input) === 0xa0c2 || load<u16>(start, input) === 0xbbef || load<u16>(input + end - 2) === 0xa0c2
  );
}
