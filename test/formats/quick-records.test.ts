import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { RowCounter } from '../../lib/contracts/row-counts.ts';
import { CsvFields } from '../../lib/formats/records/csv-fields.ts';
import { readDelimited } from '../../lib/formats/records/delimited.ts';
import { lentChunks } from '../support/saved-files.ts';

const FIELDS = [
  { name: 'name', type: 'text', composed: true },
  { name: 'n', type: 'int' },
  { name: 'x', type: 'double', notNull: true },
  { name: 'lat', type: 'degrees' },
  { name: 'day', type: 'date' },
  { name: 'at', type: 'timestamp' },
];

const among = (...values) => fc.constantFrom(...values);
const dates = fc.date({ min: new Date('0990-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const days = fc.oneof(
  dates.map((date) => date.toISOString().slice(0, 10)),
  among('1900-02-29', '2000-02-29', '2023-02-29', '2024-02-29', '2024-04-31', '2024-00-10'),
);
const times = fc
  .tuple(dates, among(19, 21, 23), among('', 'Z', '+08:00', '-03:30', '123', '456+01:00', '1234'), among('T', ' '))
  .map(([date, length, ending, separator]) => date.toISOString().slice(0, length).replace('T', separator) + ending);
const decimals = fc
  .tuple(fc.integer(), among('.', ','), fc.nat(), fc.nat(12), fc.integer({ min: 1, max: 20 }))
  .map(([whole, mark, fraction, from, length]) => `${whole}${mark}${fraction}`.slice(from, from + length));
const texts = fc.string({ unit: among(...'abcdefghij ;é語', 'e\u0301'), maxLength: 24 });
const cells = fc.tuple(texts, fc.integer().map(String), decimals, decimals, days, times);
const slips = fc.array(fc.tuple(fc.nat(110), fc.nat(1), among(...'069 -+:.,;"\\\t\r\n\u00a0\ufeff\0Zx', '')), {
  maxLength: 2,
});

const quotings = fc.oneof(fc.constant(0), fc.nat(63));

/** A line with some cells quoted, and then perhaps mistyped. */
const lines = fc.tuple(cells, quotings, slips, among('\n', '\r\n')).map(([row, quoted, changes, end]) => {
  const line = row.map((cell, at) => ((quoted >> at) & 1 || cell.includes(';') ? `"${cell}"` : cell)).join(';');
  return changes.reduce((text, [at, cut, sign]) => text.slice(0, at) + sign + text.slice(at + cut), line) + end;
});

async function read(text, conventions, plain) {
  const [rows, records] = [new RowCounter(), []];
  const input = { chunks: lentChunks(`sep=;\nname;n;x;lat;day;at\n${text}`) };
  await readDelimited(input, rows, { fields: FIELDS, conventions, plain }, () => (record) => {
    records.push([record.line, record.text(0), ...record.cells.cells(), ...record.numbers.slice(1)]);
  });
  return { records, counts: rows.counts(), lines: rows.lines, samples: rows.samples, doubts: rows.doubts };
}

test('the kernel reads what the plain code reads, also when records are mistyped', async () => {
  const plainReads = vi.spyOn(CsvFields.prototype, 'read');
  let byKernel = 0;
  const property = fc.asyncProperty(
    fc.array(lines, { minLength: 60, maxLength: 60 }),
    among('point', 'comma'),
    async (some, decimal) => {
      const conventions = { decimal, dateOrder: 'dmy' };
      const expected = await read(some.join(''), conventions, true);
      byKernel += plainReads.mock.calls.length;
      plainReads.mockClear();
      expect(await read(some.join(''), conventions, false)).toEqual(expected);
      byKernel -= plainReads.mock.calls.length;
      plainReads.mockClear();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
  expect(byKernel).toBeGreaterThan(300);
});
