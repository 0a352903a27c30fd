// Doubles. The first byte is RAW, and eight bytes each follow; or else it holds a number of decimal places and the flags
// below. Then come a packed bit for each null, if there are any, a base, and the packed distances of the others from it.

import { allocate, cursor, moveTo, putCount, takeCount } from '../columns/memory';
import { bitsIn, putPacked, takePacked } from './bits';

const MOST_PLACES: u32 = 7;
const HAS_NULLS: u32 = 8;
/** The base is the first value, and each distance is from the value before. Otherwise the base is the least. */
const DELTAS: u32 = 16;
const RAW: u32 = 32;
const POWERS = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

export function encodeNumbers(values: usize, count: u32): void {
  const integers = allocate(8 * count);
  let places: u32 = 0;
  let present = scale(values, count, places, integers);
  while (present < 0 && places < MOST_PLACES) present = scale(values, count, ++places, integers);
  if (present < 0) {
    putCount(RAW);
    memory.copy(cursor, values, 8 * count);
    moveTo(cursor + 8 * count);
    return;
  }

  const end = integers + 8 * present;
  const first = present > 0 ? load<i64>(integers) : 0;
  let least = first;
  for (let at = integers; at < end; at += 8) least = min(least, load<i64>(at));
  let saving: i64 = 0;
  for (let at = integers + 8; at < end; at += 8) {
    saving += <i32>bitsIn(load<i64>(at) - least) - <i32>bitsIn(zigzag(load<i64>(at) - load<i64>(at - 8))) - 2;
  }
  const deltas = saving > 0;
  putCount(places | (<u32>present < count ? HAS_NULLS : 0) | (deltas ? DELTAS : 0));
  if (<u32>present < count) putNulls(values, count);
  let base = deltas ? first : least;
  putCount(zigzag(base));
  for (let at = integers; at < end; at += 8) {
    const value = load<i64>(at);
    store<u64>(at, deltas ? zigzag(value - base) : value - base);
    if (deltas) base = value;
  }
  putPacked(integers, present);
}

export function decodeNumbers(count: u32): usize {
  const form = <u32>takeCount();
  const values = allocate(8 * count);
  if (form === RAW) {
    memory.copy(values, cursor, 8 * count);
    moveTo(cursor + 8 * count);
    return values;
  }
  const nulls = form & HAS_NULLS ? takePacked(count) : 0;
  let present = count;
  for (let index: u32 = 0; nulls !== 0 && index < count; index++) present -= load<u32>(nulls + 8 * index);
  let base = unzigzag(takeCount());
  let distances = takePacked(present);
  const power = load<f64>(POWERS + 8 * (form & MOST_PLACES));
  for (let index: u32 = 0; index < count; index++) {
    let value = f64.NaN;
    if (nulls === 0 || load<u32>(nulls + 8 * index) === 0) {
      const distance = load<u64>(distances);
      distances += 8;
      if (form & DELTAS) base += unzigzag(distance);
      value = <f64>(form & DELTAS ? base : base + <i64>distance) / power;
    }
    store<f64>(values + 8 * index, value);
  }
  return values;
}

/** Stores all but the nulls as integers, and counts them. Returns -1 if one would not come back to the last bit. */
function scale(values: usize, count: u32, places: u32, integers: usize): i32 {
  const power = load<f64>(POWERS + 8 * places);
  let present = 0;
  for (let index: u32 = 0; index < count; index++) {
    const value = load<f64>(values + 8 * index);
    if (F64.isNaN(value)) continue;
    const scaled = nearest(value * power);
    if (abs(scaled) > f64.MAX_SAFE_INTEGER) return -1;
    const integer = <i64>scaled;
    if (reinterpret<u64>(<f64>integer / power) !== reinterpret<u64>(value)) return -1;
    store<i64>(integers + 8 * present++, integer);
  }
  return present;
}

function putNulls(values: usize, count: u32): void {
  const nulls = allocate(8 * count);
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    const value = load<f64>(values + at);
    store<u64>(nulls + at, F64.isNaN(value) ? 1 : 0);
  }
  putPacked(nulls, count);
}

/** Interleaves the signs, so that a small negative number is small too. */
function zigzag(value: i64): u64 {
  return (value << 1) ^ (value >> 63);
}

function unzigzag(value: u64): i64 {
  return <i64>(value >> 1) ^ -(<i64>(value & 1));
}
