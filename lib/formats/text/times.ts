import { DAY_MS } from './day.ts';
import { AmbiguousValue, inAscii } from './values.ts';

/** `year-first` matters only with two-digit years. */
export type DateOrder = 'dmy' | 'mdy' | 'year-first';

/** Gives the year that two digits stand for in the date `text`. Without one, such a date is an AmbiguousValue. */
export type Century = (twoDigits: number, text: string) => number;

/** As spreadsheets have it. */
const EARLIEST_YEAR = 1930;

/** Reads two digits as a year from `earliestYear` on. If the user gave none, `warn` hears of the guess. */
export function centuryFrom(
  earliestYear: number | undefined,
  warn: (kind: string, message: string) => void,
  withheld = false,
): Century {
  const first = earliestYear ?? EARLIEST_YEAR;
  return (twoDigits, text) => {
    const year = first + ((twoDigits + 100 - (first % 100)) % 100);
    if (earliestYear !== undefined) return year;
    const orFirst = /^\d\d\D\d\d\D/.test(text) ? ' If the year comes first, add --date-order year-first.' : '';
    const example = withheld ? '' : `, so that "${text}" is in ${year}`;
    warn(
      'two_digit_year',
      `has two-digit years, which were read as ${first} to ${first + 99}${example}. Add --earliest-year ${first} to confirm that, or another year to move it.${orFirst}`,
    );
    return year;
  };
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(?!\d))?/;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?|[a-z]{3,9})\2(\d\d?)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?!\d)/;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4}|\d\d)(?!\d)/;
/** C's `ctime`, `date` and Git put the year after the time: `Mon Mar 25 13:05:00 UTC 2024`. */
const YEAR_AFTER_CLOCK = /^([a-z]{3} \d\d?) (\d\d?:\d\d:\S+(?: \S+)?) (\d{4})(?= |$)/;
const YEAR_MONTH_DAY_SIGNS = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일] ?/;
/** JavaScript names the zone after its offset. */
const ZONE_REMARK = /(?<=[+-]\d{4}) \([^()]*\)$/;
const CLOCK =
  /^(?:(?:t|,? (?:at )?|[:_])(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\.?)?)? ?(?:z|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?)?$/;

/** Milliseconds since 1970, to the microsecond, or NaN. A time without a zone is UTC, and a date is its midnight. */
export function parseTime(text: string, order?: DateOrder, century?: Century): number {
  const { day, clock, offset } = partsOf(text, order, century);
  return day * DAY_MS - offset + clock;
}

/** Days since 1970 of the date as written, whatever time and zone follow it, or NaN. */
export function parseDate(text: string, order?: DateOrder, century?: Century): number {
  const { day, clock } = partsOf(text, order, century);
  return Number.isNaN(clock) ? Number.NaN : day;
}

/** The order that a date proves its file to use, if it does: 25/03/2024 has the day first. */
export function dateOrderOf(text: string): DateOrder | undefined {
  const [, first, , second] = YEAR_LAST.exec(tidy(text)) ?? [];
  if (Number(first) > 12 === Number(second) > 12 || Number(first) > 31) return undefined;
  return Number(first) > 12 ? 'dmy' : 'mdy';
}

/** Days since 1970, or NaN if the calendar has no such day. */
export function civilDay(year: number, month: number, day: number): number {
  const leap = (year & 3) === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 && leap ? 29 : (MONTH_LENGTHS[month - 1] ?? 0);
  if (!(year >= 1000 && day >= 1 && day <= length)) return Number.NaN;
  // Years counted from March end in their leap day. Date.UTC costs as much as the rest of a row.
  const years = month > 2 ? year : year - 1;
  const centuries = (years / 100) | 0;
  const dayOfYear = (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day;
  return years * 365 + (years >> 2) - centuries + (centuries >> 2) + dayOfYear - 719_469;
}

function tidy(text: string): string {
  return inAscii(text).trim().toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
}

/** Brings the rarer spellings into a date and then a clock. */
function respelled(text: string): string {
  return text
    .replace(COMPACT, (_, year, month, day, hour, minute, second = '00') =>
      hour ? `${year}-${month}-${day} ${hour}:${minute}:${second}` : `${year}-${month}-${day}`,
    )
    .replace(YEAR_AFTER_CLOCK, '$1 $3 $2')
    .replace(YEAR_MONTH_DAY_SIGNS, '$1-$2-$3 ')
    .replace(ZONE_REMARK, '')
    .trimEnd();
}

function partsOf(text: string, order?: DateOrder, century?: Century): { day: number; clock: number; offset: number } {
  const spelled = respelled(tidy(text));
  const date = dateAtStart(spelled, text, order);
  const time = date && CLOCK.exec(spelled.slice(date.length));
  if (!time) return { day: Number.NaN, clock: Number.NaN, offset: 0 };
  if (date.year.length === 2 && !century) {
    throw new AmbiguousValue(text, 'whose century is unknown. Save it with four-digit years.');
  }
  const year = date.year.length === 2 && century ? century(+date.year, text) : +date.year;
  const [, hour = 0, minute = 0, second = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] = time;
  const hours = half ? (+hour % 12) + (half === 'p' ? 12 : 0) : +hour;
  const real = +hour <= (half ? 12 : 23) && +minute < 60 && +second < 60 && +zoneHours < 24 && +zoneMinutes < 60;
  const microseconds = Number(fraction.slice(0, 6).padEnd(6, '0'));
  return {
    day: civilDay(year, monthOf(date.month), +date.day),
    clock: real ? ((hours * 60 + +minute) * 60 + +second) * 1000 + microseconds / 1000 : Number.NaN,
    offset: (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes) * 60_000,
  };
}

function dateAtStart(spelled: string, text: string, order?: DateOrder) {
  const found = (match: RegExpExecArray, year = '', month = '', day = '') => ({
    length: match[0].length,
    year,
    month,
    day,
  });
  let match = YEAR_FIRST.exec(spelled);
  if (match) return found(match, match[1], match[3], match[4]);
  match = DAY_THEN_NAME.exec(spelled);
  if (match) {
    const [, first = '', month = '', last = ''] = match;
    if (!monthOf(month)) return undefined;
    return order === 'year-first' && last.length === 2
      ? found(match, first, month, last)
      : found(match, last, month, first);
  }
  match = NAME_THEN_DAY.exec(spelled);
  if (match) return monthOf(match[1] ?? '') ? found(match, match[3], match[1], match[2]) : undefined;
  match = YEAR_LAST.exec(spelled);
  if (!match) return undefined;
  const [, first = '', mark, second = '', year = ''] = match;
  if (order === 'year-first' && year.length === 2) return found(match, first, second, year);
  // No locale writes the month first with dots.
  const settled =
    (order === 'year-first' ? undefined : order) ?? dateOrderOf(spelled) ?? (mark === '.' ? 'dmy' : undefined);
  const months = [+first, +second].every((number) => number >= 1 && number <= 12);
  if (!settled && months && +first !== +second) {
    throw new AmbiguousValue(
      text,
      'which may have the day or the month first. Add --date-order dmy or --date-order mdy.',
    );
  }
  return settled === 'mdy' ? found(match, year, first, second) : found(match, year, second, first);
}

function monthOf(text: string): number {
  return Number(text) || MONTHS.findIndex((month) => month.startsWith(text)) + 1;
}
