/**
 * The commonest spellings, read straight from bytes. Each function gives what its namesake in values.ts or times.ts
 * would, or NaN to leave the cell to that one. A property test holds them together.
 */
import { DAY_MS } from './day.ts';
import { civilDay } from './times.ts';

const ZERO = 0x30;
const PLUS = 0x2b;
const COMMA = 0x2c;
const DASH = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;

/** A whole number of up to 15 digits and these powers are exact, so that their quotient is rounded correctly. */
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** `-135.906451` or `34,23` */
export function quickDecimal(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === DASH ? start + 1 : start;
  if (first >= end || end - first > 15) return Number.NaN;
  let digits = 0;
  let decimals = 0;
  for (let at = first; at < end; at++) {
    const byte = bytes[at] ?? 0;
    if (byte >= ZERO && byte <= ZERO + 9) digits = digits * 10 + (byte - ZERO);
    else if ((byte === POINT || byte === COMMA) && decimals === 0 && at + 1 < end) decimals = end - at - 1;
    else return Number.NaN;
  }
  const size = digits / (POWERS_OF_TEN[decimals] ?? 1);
  return first > start ? -size : size;
}

/** The same, but for `1.234` and `1,234`, which may be thousands. */
export function quickNumber(bytes: Uint8Array, start: number, end: number): number {
  const mark = end - start > 4 && end - start <= 8 ? bytes[end - 4] : 0;
  return mark === POINT || mark === COMMA ? Number.NaN : quickDecimal(bytes, start, end);
}

/** `2024-03-04` */
export function quickDate(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== 10 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return Number.NaN;
  const century = twoDigits(bytes, start);
  const year = twoDigits(bytes, start + 2);
  return year < 0
    ? Number.NaN
    : civilDay(century * 100 + year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8));
}

/** `2024-03-04 17:10:52`, perhaps with a `T`, a fraction of up to six digits, and `Z` or `+08:00`. */
export function quickTime(bytes: Uint8Array, start: number, end: number): number {
  const separator = bytes[start + 10];
  if (end - start < 19 || (separator !== 0x20 && separator !== 0x54) || bytes[start + 16] !== COLON) return Number.NaN;
  const minutes = minutesAt(bytes, start + 11);
  const seconds = twoDigits(bytes, start + 17);
  let last = bytes[end - 1] === 0x5a ? end - 1 : end;
  let offset = 0;
  if (end - start >= 25 && (bytes[end - 6] === PLUS || bytes[end - 6] === DASH)) {
    last = end - 6;
    offset = minutesAt(bytes, end - 5);
  }
  if (minutes < 0 || seconds < 0 || seconds > 59 || offset < 0) return Number.NaN;
  const zone = (bytes[last] === DASH ? -offset : offset) * 60_000;
  const clock = (minutes * 60 + seconds) * 1000 + microsecondsAt(bytes, start + 19, last) / 1000;
  return quickDate(bytes, start, start + 10) * DAY_MS - zone + clock;
}

function microsecondsAt(bytes: Uint8Array, start: number, end: number): number {
  if (start === end) return 0;
  const length = end - start - 1;
  if (length < 1 || length > 6 || (bytes[start] !== POINT && bytes[start] !== COMMA)) return Number.NaN;
  let digits = 0;
  for (let at = start + 1; at < end; at++) {
    const digit = (bytes[at] ?? 0) - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    digits = digits * 10 + digit;
  }
  return digits * (POWERS_OF_TEN[6 - length] ?? 1);
}

/** The minutes in `hh:mm`, or -1. */
function minutesAt(bytes: Uint8Array, at: number): number {
  const hours = twoDigits(bytes, at);
  const minutes = twoDigits(bytes, at + 3);
  return bytes[at + 2] === COLON && hours >= 0 && hours < 24 && minutes >= 0 && minutes < 60
    ? hours * 60 + minutes
    : -1;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at] ?? 0) - ZERO;
  const ones = (bytes[at + 1] ?? 0) - ZERO;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -1;
}
