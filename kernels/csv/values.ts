// The spellings of lib/formats/text/quick-values.ts, to the same values. Loads reach 17 bytes to either side of a cell.
import { digits, LAST_LANES, lastDigits, POWERS_OF_TEN, splat, UNUSUAL } from '../text/digits.ts';

const DAYS_IN_MONTH = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
/** `0000-00-00 00:00`, and how far above that each byte may be. The byte between date and time is checked apart. */
const LEAST = memory.data<u8>([48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 0, 48, 48, 58, 48, 48]);
const RANGE = memory.data<u8>([9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 255, 9, 9, 0, 5, 9]);

/** `-135.906451` or `34,23` */
export function decimal(start: usize, end: usize): f64 {
  const negative = load<u8>(start) === 0x2d;
  const length = end - start - (negative as usize);
  if (length - 1 > 14) return UNUSUAL;
  const text = v128.load(end - 16);
  const marks = i8x16.bitmask(v128.or(i8x16.eq(text, splat(0x2e)), i8x16.eq(text, splat(0x2c))));
  const places: usize = clz(marks) - 16;
  let value: f64;
  if (places >= length) value = inline.always(lastDigits(text, length));
  else {
    if (places === 0 || places === length - 1) return UNUSUAL;
    // The digits before the mark move up, over it.
    const joined = v128.bitselect(text, v128.load(end - 17), v128.load(places, LAST_LANES));
    value = inline.always(lastDigits(joined, length - 1)) / load<f64>(8 * places, POWERS_OF_TEN);
  }
  return negative && value !== UNUSUAL ? -value : value;
}

/** Days since 1970 of `2024-03-04`, or milliseconds of `2024-03-04 17:10:52` with perhaps a fraction and a zone. */
export function dateOrTime(start: usize, end: usize, isTime: bool): f64 {
  if (isTime ? end - start < 19 : end - start !== 10) return UNUSUAL;
  const ones = i8x16.sub(v128.load(start), v128.load(LEAST));
  const valid = i8x16.bitmask(i8x16.le_u(ones, v128.load(RANGE)));
  if ((valid | (isTime ? 0 : 0xfc00)) !== 0xffff) return UNUSUAL;
  const day = inline.always(dayAt(start));
  if (!isTime) return day;
  const separator = load<u8>(start, 10);
  const hours = pair(start + 11);
  if ((separator !== 0x20 && separator !== 0x54) || hours > 23 || !isSixtieths(start + 16)) return UNUSUAL;

  let last = end - ((load<u8>(end - 1) === 0x5a) as usize);
  let zone = 0;
  const sign = load<u8>(end - 6);
  if (end - start >= 25 && (sign === 0x2b || sign === 0x2d)) {
    last = end - 6;
    if (!(digits(end - 5, end - 3) < 24) || !isSixtieths(end - 3)) return UNUSUAL;
    zone = (60 * pair(end - 5) + pair(end - 2)) * (sign === 0x2d ? -60000 : 60000);
  }
  const clock = ((hours * 60 + pair(start + 14)) * 60 + pair(start + 17)) * 1000;
  return day * 86400000 - (zone as f64) + ((clock as f64) + inline.always(milliseconds(start + 19, last)));
}

/** Of nothing, or of a mark and up to six digits. */
function milliseconds(start: usize, end: usize): f64 {
  if (start === end) return 0;
  const length = end - start - 1;
  if (length > 6 || (load<u8>(start) !== 0x2e && load<u8>(start) !== 0x2c)) return UNUSUAL;
  return (inline.always(digits(start + 1, end)) * load<f64>(POWERS_OF_TEN + 8 * (6 - length))) / 1000;
}

/** `:00` to `:59` */
function isSixtieths(at: usize): bool {
  return load<u8>(at) === 0x3a && (load<u8>(at, 1) as u32) - 48 < 6 && (load<u8>(at, 2) as u32) - 48 < 10;
}

function pair(at: usize): i32 {
  return 10 * (load<u8>(at) as i32) + (load<u8>(at, 1) as i32) - 11 * 48;
}

let lastMonth: u64 = 0;
let daysInMonth: u32 = 0;
/** Days since 1970 of the day before that month. */
let dayBefore: i32 = 0;

/** In most files the month is nearly always that of the row before. */
function dayAt(at: usize): f64 {
  if (load<u64>(at) !== lastMonth) {
    lastMonth = load<u64>(at);
    inline.always(enterMonth(100 * pair(at) + pair(at + 2), pair(at + 5)));
  }
  const day = pair(at + 8);
  return ((day - 1) as u32) < daysInMonth ? ((dayBefore + day) as f64) : UNUSUAL;
}

function enterMonth(year: u32, month: u32): void {
  daysInMonth = year < 1000 || month > 12 ? 0 : load<u8>(DAYS_IN_MONTH + month);
  if (daysInMonth === 28 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)) daysInMonth = 29;
  // Years counted from March end in their leap day.
  const years = year - ((month <= 2) as u32);
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5;
  dayBefore = ((years * 365 + years / 4 - years / 100 + years / 400 + dayOfYear) as i32) - 719469;
}
