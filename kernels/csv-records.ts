// Splits one CSV record into cells and reads its dates and numbers, for lib/formats/records/quick-records.ts. It takes
// only records about which there is nothing to decide, and leaves all others to the plain code.
import { dateOrTime, decimal } from './csv/values.ts';
import { splat, UNUSUAL } from './text/digits.ts';

// The same order as TYPES in csv-fields.ts.
const TEXT = 0;
const INT = 1;
const DOUBLE = 2;
const DATE = 4;

// The same as in quick-records.ts.
const NOT_NULL = 1;
const COMPOSED = 2;
const POINT_IS_DECIMAL = 4;

const QUOTE = 0x22;
const LF = 0x0a;
const CR = 0x0d;
const SPACE: u32 = 0x20;
const MOST_COLUMNS = 4096;
const LONGEST_RECORD: usize = 1 << 19;
const CAPACITY = 1 << 21;

export const capacity = CAPACITY;
export const starts = memory.data(4 * MOST_COLUMNS, 16);
export const ends = memory.data(4 * MOST_COLUMNS, 16);
export const numbers = memory.data(8 * MOST_COLUMNS, 16);
/** For each field four 32-bit integers: its type, its cell or -1, its flags, and one unused. */
export const steps = memory.data(16 * MOST_COLUMNS, 16);
/** Two 32-bit integers about the last record: its lines, and 1 if all its fields were read. */
export const outcome = memory.data(8, 16);
/** Not reserved, so that the module holds no megabytes of zeros: the caller grows the memory past it. */
export const input: usize = 1 << 18;

let delimiter: i32 = 0;
let escapeByte: i32 = 0;
let width: u32 = 0;
let stepCount: u32 = 0;

/** `escapes` is the byte that may escape a quote: a backslash, or another quote. */
export function configure(delimiterByte: i32, escapes: i32, cells: u32, fields: u32): void {
  delimiter = delimiterByte;
  escapeByte = escapes;
  width = cells;
  stepCount = fields;
}

/** Reads the record at `from` in lines that end at `to`, where a quote must follow. Returns its end, or 0 to leave it. */
export function read(from: usize, to: usize): usize {
  const end = inline.always(split(from, to));
  if (end !== 0) store<u32>(outcome, inline.always(readFields()) as u32, 4);
  return end;
}

function split(from: usize, to: usize): usize {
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

function readFields(): bool {
  for (let field: u32 = 0; field < stepCount; field++) {
    const type = load<i32>(steps + 16 * field);
    const cell = load<i32>(steps + 16 * field, 4);
    const flags = load<i32>(steps + 16 * field, 8);
    const start = input + (cell < 0 ? 0 : load<u32>(starts + 4 * cell));
    const end = input + (cell < 0 ? 0 : load<u32>(ends + 4 * cell));
    let value: f64 = NaN;
    if (start === end) {
      if (flags & NOT_NULL) return false;
    } else if (type === TEXT) {
      if (flags & COMPOSED && inline.always(mayCompose(start, end))) return false;
    } else if (type >= DATE) {
      value = inline.always(dateOrTime(start, end, type !== DATE));
    } else {
      if (type <= DOUBLE && inline.always(mayBeThousands(start, end, flags))) return false;
      value = inline.always(decimal(start, end));
      if (type === INT && value !== floor(value)) return false;
    }
    if (value === UNUSUAL) return false;
    store<f64>(numbers + 8 * field, value);
  }
  return true;
}

function mayBeThousands(start: usize, end: usize, flags: i32): bool {
  const mark = load<u8>(end - 4);
  return (mark === 0x2c || (mark === 0x2e && !(flags & POINT_IS_DECIMAL))) && end - start - 5 < 4;
}

/** Nothing below U+0300 composes, and its first byte is 0xCC. */
function mayCompose(start: usize, end: usize): bool {
  for (let at = start; at < end; at += 16) {
    const high = i8x16.bitmask(i8x16.sub_sat_u(v128.load(at), splat(0xcc - 0x80)));
    if (high !== 0 && at + ctz(high) < end) return true;
  }
  return false;
}
