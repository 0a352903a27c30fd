// Reads cells in the forms that GDELT itself writes. Anything else, valid or not, is UNUSUAL and left to the
// plain code. Loads reach up to 16 bytes to either side of a cell.

import { digits, POWERS_OF_TEN, splat, UNUSUAL } from '../text/digits.ts';

const EXACT_BELOW: f64 = 9007199254740992;
const DAYS_IN_MONTH = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);

/** Below 2^53 the digits and the power of ten are both exact, so one division rounds correctly. */
export function decimal(start: usize, end: usize): f64 {
  const negative = load<u8>(start) === 0x2d;
  const first = start + (negative as usize);
  const point = first + ctz(i8x16.bitmask(i8x16.eq(v128.load(first), splat(0x2e))) | 0x10000);
  let value = inline.always(digits(first, min(point, end)));
  let scale: f64 = 1;
  if (point < end) {
    if (load<u8>(point) !== 0x2e) return UNUSUAL;
    scale = load<f64>(POWERS_OF_TEN + 8 * min<usize>(end - point - 1, 16));
    value = value * scale + inline.always(digits(point + 1, end));
  }
  return value < EXACT_BELOW ? value / select<f64>(-scale, scale, negative) : UNUSUAL;
}

let lastDigits: u64 = 0;
let lastDay: f64 = UNUSUAL;

/** Days since 1970 of `YYYYMMDD`, which is nearly always that of the row before. */
export function day(start: usize): f64 {
  if (load<u64>(start) !== lastDigits) {
    lastDigits = load<u64>(start);
    lastDay = countDays(start);
  }
  return lastDay;
}

/** From 1979 to 2099, when every fourth year is a leap year. */
function countDays(start: usize): f64 {
  const stamp = digits(start, start + 8);
  if (stamp < 19790000 || stamp > 20999999) return UNUSUAL;
  const year = (stamp as u32) / 10000;
  const month = ((stamp as u32) / 100) % 100;
  const date = (stamp as u32) % 100;
  if (month > 12 || date - 1 >= (load<u8>(DAYS_IN_MONTH + month) as u32) + ((month === 2 && year % 4 === 0) as u32)) {
    return UNUSUAL;
  }
  // Counting from March puts the leap day last, and makes the months' lengths a line.
  const months = (year - 1968) * 12 + month - 3;
  return (((months / 12) * 1461) / 4 + (153 * (months % 12) + 2) / 5 + date - 672) as f64;
}

/** Milliseconds since 1970 of `YYYYMMDDhhmmss` or `YYYYMMDD`. */
export function time(start: usize, end: usize): f64 {
  if (end - start === 8) return day(start) * 86400000;
  const clock = inline.always(digits(start + 8, end));
  if (end - start !== 14 || clock > 235959) return UNUSUAL;
  const minutes = ((clock as u32) / 100) % 100;
  const seconds = (clock as u32) % 100;
  if (minutes > 59 || seconds > 59) return UNUSUAL;
  return (
    inline.always(day(start)) * 86400000 + (((((clock as u32) / 10000) * 60 + minutes) * 60 + seconds) as f64) * 1000
  );
}
