import type { Conventions } from '../formats/text/conventions.ts';
import { DAY_MS } from '../formats/text/day.ts';
import { type Century, parseDate, parseTime } from '../formats/text/times.ts';
import { inAscii, parseDecimal, parseNumber } from '../formats/text/values.ts';

/** Reads one trimmed cell of each numeric type, and gives NaN for one that is empty or unreadable. */
export type CellParsers = Record<'whole' | 'real' | 'day' | 'time', (text: string) => number>;

const STRICT_NUMBER = /^[\d.e+-]+$/i;
const SCIENTIFIC = /^\d(?:[.,](\d+))?e\+(\d+)$/i;

/** `resaved` is for a file that another program has written again, which may spell numbers and dates its own way. */
export function cellParsers(resaved?: Conventions, century?: Century): CellParsers {
  const real = (text: string) => (resaved || STRICT_NUMBER.test(inAscii(text)) ? parseDecimal(text) : Number.NaN);

  function whole(text: string): number {
    const value = resaved ? parseNumber(text, resaved.decimal) : real(text);
    return Number.isSafeInteger(value) && value >= 0 && !isRounded(text) ? Math.abs(value) : Number.NaN;
  }

  function calendar(text: string, parse: typeof parseTime): number {
    const stamp = String(whole(text));
    if (stamp.length === 8 || stamp.length === 14) return parse(stamp);
    return resaved ? parse(text, resaved.dateOrder, century) : Number.NaN;
  }

  return { real, whole, day: (text) => calendar(text, parseDate), time: (text) => calendar(text, parseTime) };
}

/** Whether a spreadsheet has dropped the last digits of a long number, as in `2.02E+13`. */
export function isRounded(text: string): boolean {
  const [, fraction = '', exponent = 0] = SCIENTIFIC.exec(text) ?? [];
  return Number(exponent) >= 6 && fraction.length < Number(exponent);
}

/** Whether `text` is what a spreadsheet makes of the digits of `stamp`. */
export function isRoundingOf(text: string, stamp: string): boolean {
  const places = SCIENTIFIC.exec(text)?.[1]?.length ?? 0;
  return isRounded(text) && places < stamp.length && Number(Number(stamp).toExponential(places)) === parseDecimal(text);
}

const LAST_ROOT = 20;

/**
 * An event code that was read as a number has lost its leading zero. Its root code, the first two digits, shows
 * where: 111 is 0111 under root 1, and 111 under root 11. No code has just two digits, and no root is above 20.
 */
export function restoreEventCode(code: string, root: string): string {
  const digits = /^([1-9]\d{1,3})(?:[.,]0+)?$/.exec(code)?.[1];
  if (!digits) return code;
  const noSuchRoot = digits.length === 3 && Number(digits.slice(0, 2)) > LAST_ROOT;
  return digits.length === 2 || noSuchRoot || parseDecimal(root) === Number(digits[0]) ? `0${digits}` : digits;
}

/** A code of a fixed length that was read as a number: root `2.0` is `02`. */
export function restoreCode(code: string, length: number): string {
  return /^(\d+)(?:[.,]0+)?$/.exec(code)?.[1]?.padStart(length, '0') ?? code;
}

/** A code that was read as a number. pandas adds a fraction if any is missing, and spreadsheets group thousands. */
export function plainDigits(text: string): string {
  if (/^-?\d{1,3}([,. ]\d{3})+$/.test(text)) return text.replace(/[,. ]/g, '');
  return /^(-?\d+)[.,]0$/.exec(text)?.[1] ?? text;
}

/** The language that an article was translated from, in `srclc:fra;eng:GT-FRA 1.0`. */
export function languageOf(translation: string): string {
  return /srclc:([^;]*)/.exec(translation)?.[1]?.trim() || 'eng';
}

const FIRST_DAY = Date.UTC(1979, 0, 1) / DAY_MS;
const YEAR_1920 = { first: Date.UTC(1920, 0, 1) / DAY_MS, last: Date.UTC(1920, 11, 31) / DAY_MS };
const CENTURY_DAYS = Date.UTC(2020, 0, 1) / DAY_MS - YEAR_1920.first;
const FAULTY_YEAR = { start: Date.UTC(2019, 11, 31), end: Date.UTC(2021, 0, 1) };

/** The day itself from 1979 on, a century later for the rows of 2020 that GDELT dated 1920, or else NaN. */
export function trueDay(day: number, addedAt: () => number): number {
  if (day >= FIRST_DAY) return day;
  const added = day >= YEAR_1920.first && day <= YEAR_1920.last ? addedAt() : Number.NaN;
  return added >= FAULTY_YEAR.start && added < FAULTY_YEAR.end ? day + CENTURY_DAYS : Number.NaN;
}
