// Runs of digits, sixteen at a time. Loads reach up to 16 bytes before a run.

/** Stands for a cell that is left to the plain code, which may still find it valid. */
export const UNUSUAL: f64 = Infinity;

export const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
]);

/** Vectors come from memory, since V8 builds a constant one with several instructions wherever it is used. */
const SPLATS = memory.data(128 * 16, 16);
for (let byte = 0; byte < 128; byte++) v128.store(SPLATS + 16 * byte, i8x16.splat(byte as i8));
/** Sixteen bytes from `n` on are a mask of the last `n` lanes. */
export const LAST_LANES = memory.data<i64>([0, 0, -1, -1]);
const TENS = memory.data<i16>([2561, 2561, 2561, 2561, 2561, 2561, 2561, 2561]);
const HUNDREDS = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1]);
const TEN_THOUSANDS = memory.data<i16>([10000, 1, 10000, 1, 0, 0, 0, 0]);

export function splat(byte: i32): v128 {
  return v128.load(SPLATS + 16 * byte);
}

/** The value of 1 to 16 digits. */
export function digits(start: usize, end: usize): f64 {
  return end - start - 1 > 15 ? UNUSUAL : inline.always(lastDigits(v128.load(end - 16), end - start));
}

/** The value of the last `length` bytes of a vector, all at once: pairs of digits are joined, then fours, then eights. */
export function lastDigits(text: v128, length: usize): f64 {
  const ones = v128.and(i8x16.sub(text, splat(0x30)), v128.load(length, LAST_LANES));
  if (v128.any_true(i8x16.sub_sat_u(ones, splat(9)))) return UNUSUAL;
  // Times 10 × 256 + 1, a lane's high byte is ten times its first digit plus its second.
  const twos = i16x8.shr_u(i16x8.mul(ones, v128.load(TENS)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(HUNDREDS));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(TEN_THOUSANDS));
  return ((i32x4.extract_lane(eights, 0) as i64) * 100000000 + i32x4.extract_lane(eights, 1)) as f64;
}
