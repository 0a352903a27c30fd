import { isDigit } from './words';

/** Two bits a month, from January at bit 2: its days beyond 28. */
const LONG_MONTHS: u32 = 0x3bbeecc;

/** Where the last time that was read ends. */
export let timeEnd: usize = 0;

/** The UTC hour of `2017-03-23T13:00:55`, perhaps with a fraction and a zone. It is -1 for other text, and leap days. */
export function hourAt(at: usize): i32 {
  const month = twoDigits(at + 5);
  const isDate = twoDigits(at) - 19 < 2 && twoDigits(at + 2) < 100 && month - 1 < 12;
  if (!isDate || twoDigits(at + 8) - 1 >= 28 + ((LONG_MONTHS >> (2 * month)) & 3)) return -1;
  if (load<u8>(at, 4) !== 0x2d || load<u8>(at, 7) !== 0x2d || load<u8>(at, 16) !== 0x3a) return -1;
  if ((load<u8>(at, 10) !== 0x54 && load<u8>(at, 10) !== 0x20) || twoDigits(at + 17) > 59) return -1;
  const minutes = minutesAt(at + 11);

  let end = at + 19;
  if (load<u8>(end) === 0x2e || load<u8>(end) === 0x2c) {
    let digits: usize = 0;
    while (digits < 6 && isDigit(load<u8>(end + 1 + digits))) digits++;
    if (digits >= 3) end += 1 + digits;
  }
  const sign = load<u8>(end);
  const hasOffset = sign === 0x2b || sign === 0x2d;
  const offset = hasOffset ? minutesAt(end + 1) : 0;
  timeEnd = end + (hasOffset ? 6 : sign === 0x5a ? 1 : 0);
  return minutes < 0 || offset < 0 ? -1 : ((1440 + minutes + (sign === 0x2d ? offset : -offset)) / 60) % 24;
}

/** The minutes in `hh:mm`, or -1. */
function minutesAt(at: usize): i32 {
  const isClock = twoDigits(at) < 24 && load<u8>(at, 2) === 0x3a && twoDigits(at + 3) < 60;
  return isClock ? 60 * twoDigits(at) + twoDigits(at + 3) : -1;
}

/** 100 for anything else. */
function twoDigits(at: usize): u32 {
  return isDigit(load<u8>(at)) && isDigit(load<u8>(at, 1)) ? 10 * <u32>load<u8>(at) + load<u8>(at, 1) - 11 * 0x30 : 100;
}
