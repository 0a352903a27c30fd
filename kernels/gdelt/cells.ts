// Reads cells in the forms that GDELT itself writes. Anything else, valid or not, is UNUSUAL and left to the
// plain code. Loads reach up to 16 bytes to either side of a cell.

export const UNUSUAL: f64 = Infinity;

const EXACT_BELOW: f64 = 9007199254740992;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
]);
const DAYS_IN_MONTH = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);

/** Vectors come from memory, since V8 builds a constant one with several instructions wherever it is used. */
const SPLATS = memory.data(128 * 16, 16);
for (let byte = 0; byte < 128; byte++) v128.store(SPLATS + 16 * byte, i8x16.splat(byte as i8));
/** Sixteen bytes from `n` on are a mask of the last `n` lanes. */
const LAST_LANES = memory.data<i64>([0, 0, -1, -1]);
const TENS = memory.data<i16>([2561, 2561, 2561, 2561, 2561, 2561, 2561, 2561]);
const HUNDREDS = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1]);
const TEN_THOUSANDS = memory.data<i16>([10000, 1, 10000, 1, 0, 0, 0, 0]);

export function splat(byte: i32): v128 {
  return v128.load(SPLATS + 16 * byte);
}

/** The value of 1 to 16 digits, all at once: pairs of digits are joined, then fours, then eights. */
export function digits(start: usize, end: usize): f64 {
  const length = end - start;
  if (length - 1 > 15) return UNUSUAL;
  const ones = v128.and(i8x16.sub(v128.load(end - 16), splat(0x30)), v128.load(length, LAST_LANES));
  if (v128.any_true(i8x16.sub_sat_u(ones, splat(9)))) return UNUSUAL;
  // Times 10 × 256 + 1, a lane's high byte is ten times its first digit plus its second.
  const twos = i16x8.shr_u(i16x8.mul(ones, v128.load(TENS)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(HUNDREDS));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(TEN_THOUSANDS));
  return ((i32x4.extract_lane(eights, 0) as i64) * 100000000 + i32x4.extract_lane(eights, 1)) as f64;
}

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
