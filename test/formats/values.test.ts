import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY_MS } from '../../lib/formats/text/day.ts';
import { quickDate, quickDecimal, quickNumber, quickTime } from '../../lib/formats/text/quick-values.ts';
import { parseDate, parseTime } from '../../lib/formats/text/times.ts';
import { parseDecimal, parseNumber } from '../../lib/formats/text/values.ts';

test.each([
  ['12,5', 12.5],
  ['-0,125', -0.125],
  ['+7', 7],
  ['1.5E+3', 1500],
  ['1,234.5', 1234.5],
  ['1.234,5', 1234.5],
  ['1.234.567', 1_234_567],
  ['1\u202f234,5', 1234.5],
  ["1'234", 1234],
  ['12,34,567', 1_234_567],
  ['−3', -3],
  ['１２.５', 12.5],
])('%s is the number %d', (text, value) => expect(parseNumber(text)).toBe(value));

test.each(['', '42#.5', '0x10', 'Infinity', '1e999', '1,23,4', '1.234.5', '1,234,5', '12 34', '-'])(
  '"%s" is no number',
  (text) => expect(parseNumber(text)).toBeNaN(),
);

test('1,234 needs a decimal mark, unless it cannot be grouped', () => {
  expect(() => parseNumber('1,234')).toThrow(/"1,234".*--decimal point or --decimal comma/);
  expect(['1,234', '1.234'].map((text) => parseNumber(text, 'point'))).toEqual([1234, 1.234]);
  expect(['1,234', '1.234'].map((text) => parseNumber(text, 'comma'))).toEqual([1.234, 1234]);
  expect(parseDecimal('35,123')).toBe(35.123);
});

test.each([
  '2024-03-25 13:05:00',
  '2024-03-25T13:05Z',
  '2024-03-25 13:05:00.000000 UTC',
  '2024-03-25T21:05:00+08:00',
  '2024-03-25 05:05:00 -0800',
  '2024/3/25 13:05',
  '20240325130500',
  '20240325T130500Z',
  '25.03.2024 13:05:00',
  '25/03/2024 13:05',
  '3/25/2024 1:05:00 PM',
  '25-Mar-2024 13:05',
  'March 25th, 2024 at 1:05 p.m.',
  'Mon, 25 Mar 2024 13:05:00 GMT',
  'Mon Mar 25 13:05:00 2024',
  'Mon Mar 25 13:05:00 UTC 2024',
  'Mon Mar 25 14:05:00 2024 +0100',
  'Mon Mar 25 2024 14:05:00 GMT+0100 (Central European Standard Time)',
  '25/03/2024 01:05:00 p. m.',
  '2024年3月25日 13:05',
])('%s is read as one time', (text) => expect(parseTime(text)).toBe(Date.UTC(2024, 2, 25, 13, 5)));

test.each([
  '',
  '2023-02-29',
  '2024-13-01',
  '2024-03-25 24:00',
  '2024-03-25 13:05 CET',
  'Mon Mar 25 13:05:00 CET 2024',
  '13/13/2024',
  '45376',
  '1 Foo 2024',
])('"%s" is no time', (text) => expect(parseTime(text)).toBeNaN());

test('03/04/2024 needs an order, and two digits of a year are never enough', () => {
  expect(() => parseDate('03/04/2024')).toThrow(/"03\/04\/2024".*--date-order dmy/);
  expect(parseTime('03/04/2024', 'dmy')).toBe(Date.UTC(2024, 3, 3));
  expect(parseTime('03/04/2024', 'mdy')).toBe(Date.UTC(2024, 2, 4));
  expect(parseTime('04/04/2024')).toBe(Date.UTC(2024, 3, 4));
  expect(parseTime('25/04/2024', 'mdy')).toBeNaN();
  expect(() => parseDate('25/04/24')).toThrow('four-digit years');
});

test('a date is the day as written, whatever its zone', () => {
  expect(parseDate('2024-03-25T00:30:00+02:00')).toBe(Date.UTC(2024, 2, 25) / DAY_MS);
});

const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

test('the calendar is the one that Date has', () => {
  const property = fc.property(dates, (date) => void expect(parseTime(date.toISOString())).toBe(date.getTime()));
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

const endings = fc.constantFrom('', 'Z', '+08:00', '-03:30', '123', '456+01:00');
const times = fc
  .tuple(dates, fc.constantFrom(19, 21, 23), endings)
  .map(([date, length, ending]) => date.toISOString().slice(0, length) + ending);
const numbers = fc
  .tuple(fc.integer(), fc.constantFrom('.', ','), fc.nat(), fc.nat(12))
  .map(([whole, mark, fraction, cut]) => `${whole}${mark}${fraction}`.slice(cut));

test.each([
  ['times', quickTime, parseTime, times],
  ['dates', quickDate, parseDate, dates.map((date) => date.toISOString().slice(0, 10))],
  ['decimals', quickDecimal, parseDecimal, numbers],
  ['numbers', quickNumber, parseNumber, numbers],
])('%s read from bytes are what the plain parser gives, also when mistyped', (_, quick, plain, texts) => {
  let read = 0;
  const property = fc.property(texts, fc.nat(40), fc.constantFrom(...'0369 -+:.,TZx', ''), (clean, at, letter) => {
    const text = at < clean.length ? clean.slice(0, at) + letter + clean.slice(at + 1) : clean;
    const value = quick(Buffer.from(`9${text}9`), 1, text.length + 1);
    if (Number.isNaN(value)) return;
    read++;
    expect(value).toBe(plain(text));
  });
  fc.assert(property, { seed: 2, numRuns: 20_000 });
  expect(read).toBeGreaterThan(5000);
});
