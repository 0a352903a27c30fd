import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../lib/contracts/limits.ts';
import { dialectOf, rowOf } from '../../lib/formats/csv/dialect.ts';
import { CsvScanner, certainRecordStart } from '../../lib/formats/csv/scanner.ts';
import { openText } from '../../lib/formats/records/start.ts';
import { windowText } from '../../lib/formats/text/lines.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { lentChunks } from '../support/saved-files.ts';

async function scan(bytes, { sizes, delimiter, head, backslashes } = {}) {
  const { start, runs } = await openText({ chunks: lentChunks(bytes, sizes), head }, {});
  const dialect = delimiter ? { delimiter } : dialectOf(start);
  const rows = [];
  const scanner = new CsvScanner(dialect.delimiter, (record) => rows.push(rowOf(record)), backslashes);
  for await (const run of runs) scanner.push(run);
  scanner.finish();
  return { rows: rows.slice(dialect.declared ? 1 : 0), lines: scanner.lines };
}

const rowsOf = async (bytes, sizes?, delimiter?) => (await scan(bytes, { sizes, delimiter })).rows;
const cellsOf = async (bytes) => (await rowsOf(bytes)).map((row) => row.cells);

const cell = fc
  .string({ unit: fc.constantFrom(...'ab1 ,;\t"\néș語😀', '\r\n'), maxLength: 6 })
  .map((text) => text.trim());
const table = fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { minLength: 1, maxLength: 30 });
const quoted = (text) => (/[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const csvOf = (rows, delimiter, end) => rows.map((row) => row.map(quoted).join(delimiter) + end).join('');

test('reads what csv-parse reads', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const dialects = [fc.constantFrom(',', ';', '\t'), fc.constantFrom('\n', '\r\n')];
  const property = fc.asyncProperty(table, ...dialects, sizes, async (rows, delimiter, end, cuts) => {
    const text = csvOf(rows, delimiter, end);
    const expected = parse(text, { delimiter }).filter((row) => row.some(Boolean));
    expect((await rowsOf(text, cuts, delimiter)).map((row) => row.cells)).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('quoted line breaks are kept where a large file is cut into chunks', async () => {
  const rows = Array.from({ length: 40_000 }, (_, index) => [String(index), `one\n"two"\nthree`]);
  const found = await rowsOf(csvOf(rows, ',', '\n'), [1001]);
  expect(found.map((row) => row.cells).join('|')).toBe(rows.join('|'));
  expect(found.at(-1).line).toBe(3 * 39_999 + 1);
});

test.each([
  ['semicolons among decimal commas', 'a;b;c\n1,5;2,5;3\n', ['1,5', '2,5', '3']],
  ['tabs', 'a\tb\nx, y\t2\n', ['x, y', '2']],
  ['a sep= line', 'sep=;\r\na,b,c;d\r\n1,2,3;4\r\n', ['1,2,3', '4']],
  ['spaces around cells', 'a, b\n 1\u00a0, "x, y" \n', ['1', 'x, y']],
  ['quotes inside a cell', 'a,b\n5\'11","big" one\n', ['5\'11"', '"big" one']],
  ['empty rows', 'a,b\n\n,\n  \n1,2\n,\n', ['1', '2']],
  ['more cells than are first made room for', `a,b\n${'1,'.repeat(199)}1\n`, Array(200).fill('1')],
])('reads %s', async (_, text, second) => {
  expect((await cellsOf(text)).slice(1)).toEqual([second]);
});

describe('a quote that never closes costs its own line alone', () => {
  const good = (count) => 'x,y\n'.repeat(count);
  test.each([
    ['at the end of the file', good(3), 3],
    ['before a quoted cell', `${good(3)}"p,q",r\n`, 4],
    ['beyond the longest record', `${good(LIMITS.lineBytes / 4)}z",w\n`, LIMITS.lineBytes / 4 + 1],
  ])('%s', async (_, rest, count) => {
    const rows = await rowsOf(`a,b\n1,"2\n${rest}`);
    expect(rows.filter((row) => row.broken)).toEqual([{ line: 2, cells: [], broken: true }]);
    expect(rows.length).toBe(2 + count);
  });

  test('but a file of nothing else is refused rather than read over and over', async () => {
    await expect(rowsOf('a","b\n'.repeat(200_000), undefined, ',')).rejects.toThrow('is full of quotes');
  });
});

describe('splitting', () => {
  async function recordsOf(bytes, backslashes, head?) {
    const { lines, rows } = await scan(bytes, { delimiter: ',', head, backslashes });
    return { lines, records: rows.map(({ broken, cells }) => [broken, ...cells]) };
  }

  /** Seeks a cut at every byte after the first line, and returns how often it found one. */
  async function expectEveryCutSafe(text, windowSize, backslashes = false) {
    const bytes = Buffer.from(text);
    const whole = await recordsOf(bytes, backslashes);
    const cuts = [];
    for (let offset = 7; offset < bytes.length; offset++) {
      const start = certainRecordStart(
        windowText(bytes.subarray(0, 12), bytes.subarray(offset, offset + windowSize)),
        ',',
        backslashes,
      );
      if (start !== undefined) cuts.push(offset + start);
    }
    for (const cut of new Set(cuts)) {
      const [first, second] = [
        await recordsOf(bytes.subarray(0, cut), backslashes),
        await recordsOf(bytes.subarray(cut), backslashes, bytes),
      ];
      expect({ lines: first.lines + second.lines, records: [...first.records, ...second.records] }).toEqual(whole);
    }
    return cuts.length;
  }

  const windows = fc.constantFrom(8, 30, 1000);

  test('loses and repeats no record, with quoted line breaks and characters of several bytes', async () => {
    let cuts = 0;
    const property = fc.asyncProperty(table, fc.constantFrom('\n', '\r\n', '\r'), windows, async (rows, end, size) => {
      cuts += await expectEveryCutSafe(`sep=,${end}h${end}i${end}${csvOf(rows, ',', end)}`, size);
    });
    await fc.assert(property, { seed: 2, numRuns: 120 });
    expect(cuts).toBeGreaterThan(2000);
  });

  test('nor in text whose quotes are all astray', async () => {
    let cuts = 0;
    const soup = fc.string({ unit: fc.constantFrom(...'"",,\n\n aé\\'), minLength: 20, maxLength: 80 });
    const property = fc.asyncProperty(soup, windows, fc.boolean(), async (text, size, backslashes) => {
      cuts += await expectEveryCutSafe(`sep=,\n${text}`, size, backslashes);
    });
    await fc.assert(property, { seed: 3, numRuns: 600 });
    expect(cuts).toBeGreaterThan(2000);
  });

  test('a file without quotes is cut only once the window is longer than any record', () => {
    const bytes = Buffer.from('10,20\n'.repeat(LIMITS.lineBytes / 3));
    expect(certainRecordStart(bytes.subarray(2, 5000), ',')).toBeUndefined();
    expect(certainRecordStart(bytes.subarray(2), ',')).toBe(4);
  });
});

describeRealData('csv-spectrum', () => {
  test('every file parses as its JSON says', async () => {
    const names = readdirSync(realPath('data/csv-spectrum/csvs'));
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) {
      const [header, ...rows] = await cellsOf(readFileSync(realPath(`data/csv-spectrum/csvs/${name}`)));
      const expected = JSON.parse(
        readFileSync(realPath(`data/csv-spectrum/json/${name.replace('.csv', '.json')}`), 'utf8'),
      );
      expect(rows.map((row) => Object.fromEntries(header.map((key, at) => [key, row[at]])))).toEqual(expected);
    }
  });
});
