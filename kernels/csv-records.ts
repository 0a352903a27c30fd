// Splits one CSV record into cells and reads its dates and numbers, for lib/formats/records/quick-records.ts. It takes
// only records about which there is nothing to decide, and leaves all others to the plain code.
import { ends, input, MOST_COLUMNS, outcome, split, splitBare, starts } from './csv/split.ts';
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

const CAPACITY = 1 << 21;

export const capacity = CAPACITY;
export { ends, input, outcome, starts };
export const numbers = memory.data(8 * MOST_COLUMNS, 16);
/** For each field four 32-bit integers: its type, its cell or -1, its flags, and one unused. */
export const steps = memory.data(16 * MOST_COLUMNS, 16);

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
  let end = inline.always(splitBare(from, delimiter, width));
  if (end === 0) end = split(from, to, delimiter, escapeByte, width);
  if (end !== 0) store<u32>(outcome, inline.always(readFields()) as u32, 4);
  return end;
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
