import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { defineJob } from '../../lib/index.ts';
import { scratch } from '../support/cli.ts';
import { writeFiles } from '../support/saved-files.ts';
import { inAnyOrder, runOn } from '../support/text-jobs.ts';

const IN_PIECES = { pieceBytes: 3000, bytesPerBucket: 8000 };

const WORDS = {
  name: 'words',
  input: 'lines',
  table: 'counts',
  groupBy: { word: 'text' },
  measures: { uses: 'count', shortest_line: 'min' },
  map: (line) => line.match(/\w+/g)?.map((word) => ({ word, shortest_line: line.length })),
};

function printedWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.join('\n');
}

test('a line may give several entries or none', async () => {
  const { report, table } = await runOn(defineJob(WORDS), { a: 'to be __proto__\n\n?\nto\n' });
  expect(report.rows).toMatchObject({ read: 3, kept: 2, skipped: { filtered: 1 } });
  expect((await table('counts')).map(Object.values)).toEqual([
    ['__proto__', '1', 15],
    ['be', '1', 15],
    ['to', '2', 2],
  ]);
});

test.each([
  [{ columns: ['word'] }, '"columns" is ignored'],
  [{ key: (line) => line }, '"key" is ignored'],
  [{ acumulate: 'day' }, '"accumulate" in place of "acumulate"'],
  [{ accumulate: false, notes: 1 }, /^$/],
  [{ accumulate: (a, b) => a + b }, /^$/],
])('totals keep their meaning beside %o', async (stray, warning) => {
  const printed = printedWarnings();
  const job = defineJob({ ...WORDS, ...stray });
  const { table } = await runOn(job, { a: 'to to\n' });
  expect([job.mode, await table('counts')]).toEqual(['snapshot', [{ word: 'to', uses: '2', shortest_line: 5 }]]);
  expect(printed()).toMatch(warning);
});

test('every row that is left out has a reason', async () => {
  const map = (line, { skip, reject }) =>
    line === 'bad' ? reject(undefined, new Error()) : skip(line.slice(1) || undefined);
  const { report } = await runOn(defineJob({ ...WORDS, map }), { a: '-\nbad\n-constructor\n-__proto__\n' });
  expect(report.rows.skipped).toEqual({ filtered: 1, constructor_: 1, __proto___: 1 });
  expect(report.rejected_samples).toMatchObject([
    { reason: 'invalid', cause: expect.stringContaining("rejected 'bad'") },
  ]);
});

test('a row that the map has changed can be rejected', async () => {
  const map = (row, { reject }) => Object.assign(row, { id: 1n, row }) && reject('odd');
  const { report } = await runOn(defineJob({ ...WORDS, input: { word: 'text' }, map }), { a: 'word\nto\n' });
  expect(report.rejected_samples).toMatchObject([{ reason: 'odd', cause: expect.stringContaining('id: 1n') }]);
});

test('in a file of one column, a value that differs from the header in case is a row, with a warning', async () => {
  const job = defineJob({ ...WORDS, input: { word: 'text' }, measures: {}, map: (row) => row });
  const { report, table } = await runOn(job, { a: 'word\nto\nword\nWord\n' });
  expect([await table('counts'), report.warnings]).toMatchObject([
    [{ word: 'Word' }, { word: 'to' }],
    [{ kind: 'second_header' }],
  ]);
});

test('a column of the key may be named like an aggregate', async () => {
  const named = { groupBy: { 'count()': 'text' }, measures: { uses: 'count' }, map: (line) => ({ 'count()': line }) };
  const { table } = await runOn(defineJob({ ...WORDS, ...named }), { a: 'to\nto\n' });
  expect(await table('counts')).toEqual([{ 'count()': 'to', uses: '2' }]);
});

test('cells arrive typed, nulls are passed over, and pieces and buckets change nothing', async () => {
  const job = defineJob({
    name: 'means',
    input: { day: 'date', size: 'int' },
    table: 'means',
    groupBy: { day: 'date' },
    measures: { rows: 'count', size: 'mean' },
    map: (row) => row,
  });
  const rows = Array.from({ length: 900 }, (_, at) => `${['2', '', '4'][at % 3]};"a\nb";${1 + (at % 10)} March 2024\n`);
  const files = { a: `Size;Note;Day\n${rows.join('')}2.5;;1 March 2024\n` };
  const [whole, cut] = [await runOn(job, files), await runOn(job, files, {}, IN_PIECES)];
  expect((await whole.table('means'))[0]).toEqual({ day: '2024-03-01', rows: '90', size: 3 });
  expect(cut.report.rejected_samples).toMatchObject([{ line: 1802, reason: 'bad_number' }]);
  expect(inAnyOrder(await cut.table('means'))).toEqual(inAnyOrder(await whole.table('means')));
});

test('measures count distinct values and true ones, keep their types, and group composed text', async () => {
  const job = defineJob({
    name: 'shops',
    input: { shop: 'text', buyer: 'text?', day: 'date', n: 'int' },
    table: 'shops',
    groupBy: { shop: 'text' },
    measures: {
      buyers: 'distinct',
      big: 'count-if',
      n: { of: 'sum', type: 'int' },
      first: { of: 'min', type: 'date' },
    },
    map: ({ shop, buyer, day, n }) => ({ shop, buyers: buyer, big: n && n > 1, n, first: day }),
  });
  const { table } = await runOn(job, {
    a: 'shop,buyer,day,n\nCaf\u00e9,Zo\u00eb,2024-03-02,1\nCafe\u0301,Zoe\u0308,2024-03-01,2\nCaf\u00e9,Al,,\n',
    b: 'shop,day,n\nCaf\u00e9,2024-03-03,3\n,,1\n',
  });
  expect((await table('shops')).map(Object.values)).toEqual([
    [null, '0', '0', '1', null],
    ['Caf\u00e9', '2', '2', '6', '2024-03-01'],
  ]);
});

describe('rows', () => {
  const STOCK = {
    name: 'stock',
    input: { id: 'int', day: 'date', note: 'text' },
    table: 'stock',
    columns: { id: 'int', day: 'date', note: 'text', unset: 'text?' },
    map: (row) => row,
  };
  const csv = (...rows) => `id,day,note\n${rows.join('\n')}\n`;
  const notesIn = async ({ table }) => (await table('stock')).map(({ note }) => note);

  test('stay in the order of their files and lines, or with a key the last of each stays', async () => {
    const files = { b: csv('2,2024-03-01,c', '1,2024-03-01,d', '1,2024-03-01,e'), a: csv('2,2024-03-01,a', '3,,b') };
    expect(await notesIn(await runOn(defineJob(STOCK), files))).toEqual([...'abcde']);
    const keyed = await runOn(defineJob({ ...STOCK, key: ['id'] }), files);
    expect(await notesIn(keyed)).toEqual([...'ecb']);
    expect(keyed.report.rows).toMatchObject({ read: 5, kept: 3, skipped: { duplicate: 2 } });
  });

  test('that a row gives several of leave the counts whole', async () => {
    const job = defineJob({ ...STOCK, key: ['id'], map: (row) => [row, row, row] });
    const { report } = await runOn(job, { a: csv('1,,a', '1,,b') });
    expect(report.rows).toEqual({ read: 2, kept: 2, skipped: {}, rejected: {}, repaired: {} });
  });

  test('that accumulate warn of a key without the day, which holds only within each day', () => {
    const printed = printedWarnings();
    defineJob({ ...STOCK, key: ['id', 'day'], accumulate: 'day' });
    expect(printed()).toBe('');
    defineJob({ ...STOCK, key: ['id'], accumulate: 'day' });
    expect(printed()).toContain("a row whose day changes is kept twice. Add 'day' to key");
  });

  test('accumulate by day, the later name winning whichever run brought it', async () => {
    printedWarnings();
    const [job, lake] = [defineJob({ ...STOCK, key: ['id'], accumulate: 'day' }), scratch()];
    await runOn(job, { z: csv('1,2024-03-01,new') }, {}, { lake });
    const second = await runOn(job, { y: csv('1,2024-03-01,old', '2,2024-03-02,next', '3,,lost') }, {}, { lake });
    expect(await notesIn(second)).toEqual(['new', 'next']);
    expect(second.report.headline.title).toBe('stock: 2 rows in the 2 days written, one for each id and day');
    expect(second.report.rows.rejected).toEqual({ no_day: 1 });
  });

  test('are read again when the map has changed', async () => {
    const [lake, folder] = [scratch(), writeFiles(scratch(), { a: csv('1,2024-03-01,old') })];
    await runOn(defineJob({ ...STOCK, accumulate: 'day' }), folder, {}, { lake });
    const edited = defineJob({ ...STOCK, accumulate: 'day', map: (row) => ({ ...row, note: 'edited' }) });
    expect(await notesIn(await runOn(edited, folder, {}, { lake }))).toEqual(['edited']);
  });
});

describe('JSON Lines', () => {
  const job = defineJob({
    name: 'users',
    input: { 'user.id': 'text', price: 'double', sold_at: 'timestamp?', 'tags.0': 'text?' },
    table: 'users',
    columns: { id: 'text', price: 'double', day: 'date', tag: 'text' },
    map: (row) => ({ id: row['user.id'], price: row.price, day: row.sold_at, tag: row['tags.0'] }),
  });

  test('feeds the same typed input as CSV, and a broken line is rejected alone', async () => {
    const lines = [
      '{"user":{"id"',
      '{"user":{"id":12345678901234567891},"price":1.234,"soldAt":"25/03/2024","tags":["a"]}',
      '{"user.id":"flat","price":"2,5"}',
      '{"user":null,"price":NaN}',
      '{"user":{"id":"x"},"price":true}',
    ];
    const { table, report } = await runOn(job, { a: `\ufeff${lines.join('\r\n')}`, b: 'user.id,price\ncsv,3\n' });
    expect((await table('users')).map(Object.values)).toEqual([
      ['12345678901234567891', 1.234, '2024-03-25', 'a'],
      ['flat', 2.5, null, null],
      [null, null, null, null],
      ['csv', 3, null, null],
    ]);
    expect(report.rejected_samples).toMatchObject([
      { line: 1, reason: 'bad_json' },
      { line: 5, reason: 'bad_number', cause: expect.stringContaining('"true" in price') },
    ]);
  });

  test("is found under the name .json if it holds the job's columns", async () => {
    const files = { 'a.json': '{"user":{"id":1},"price":1}', 'log.json': '{"level":1}\n{"level":2}\n' };
    const { report } = await runOn(job, files);
    expect([report.status, report.files.listed, report.rows.kept]).toEqual(['complete', 1, 1]);
  });

  test("is asked for where a .json holds the job's rows in another form", async () => {
    const row = { user: { id: 1 }, price: 1 };
    const { report } = await runOn(job, {
      'array.json': JSON.stringify([row, row]),
      'indented.json': `${JSON.stringify(row, null, 2)}\n`.repeat(2),
      'schema.json': '[{"name":"price"},{"name":"user"}]',
      'rows.csv': 'user.id,price\n1,1\n',
    });
    expect(report.files).toMatchObject({ listed: 3, loaded: 1, failed: 2 });
    for (const { reason } of report.problems) expect(reason).toContain('jq -c');
  });

  test('is read in pieces, and refused if it lacks a key or is one document', async () => {
    const a = Array.from({ length: 300 }, (_, id) => `{"user":{"id":${id}},"price":1}\n`).join('');
    const { report } = await runOn(job, { a, b: '{"user":{"id":1},"cost":2}', c: '[{"price":1}]' }, {}, IN_PIECES);
    expect(report.rows.kept).toBe(300);
    expect(report.problems.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/lacks the column price.*'double\?'.*It has user, cost/),
      expect.stringContaining('one JSON document'),
    ]);
  });
});

test('a header that changes gives the same table in pieces', async () => {
  const job = defineJob({ ...WORDS, input: { word: 'text', shortest_line: 'int' }, map: (row) => row });
  const a = `word,shortest_line\n${'"1",2\n'.repeat(900)}shortest_line,word\n${'"3",4\n'.repeat(900)}`;
  expect((await (await runOn(job, { a }, {}, { pieceBytes: 3000 })).table('counts')).map(Object.values)).toEqual([
    ['1', '900', 2],
    ['4', '900', 3],
  ]);
});

test.each([
  [(line) => JSON.parse(line), /made the job throw at line 2: .*JSON.*\(define-job.test.ts:\d+\)/],
  [(word) => ({ word }), /gave undefined for \\"shortest_line\\". Make it give .* Its entry has word\. .* a at line 1/],
  [(word) => word, /gave \\"null\\" for an entry/],
  [() => Promise.reject(new Error('late')), /gave a promise/],
])('a faulty map is told what to change', async (map, message) => {
  const { report } = await runOn(defineJob({ ...WORDS, map }), { a: 'null\n{\n' });
  expect([report.status, JSON.stringify(report)]).toEqual(['failed', expect.stringMatching(message)]);
});

test.each([
  [{ groupBy: {}, measures: { uses: 'count' }, map: (_, { skip }) => [skip('no')] }, 'gave skip(…) in an array'],
  [{ groupBy: { word: 'text?' }, measures: {}, map: () => false }, 'gave false for an entry'],
])('what is no entry is not counted where no field is required', async (change, advice) => {
  const { report } = await runOn(defineJob({ ...WORDS, ...change }), { a: 'word\n' });
  expect(report.problems).toMatchObject([{ reason: expect.stringContaining(advice) }]);
});

test.each([
  [{ table: '../up' }, 'a name and a table'],
  [{ input: { a: 'string' } }, 'text, int, double, date, timestamp, but "a" is "string"'],
  [{ measures: { uses: 'avg' } }, 'count, sum, mean, min, max'],
  [{ measures: { uses: { of: 'sum', type: 'date' } } }, 'a sum of type int or double'],
  [{ measures: { word: 'count' } }, 'not named like'],
  [{ measures: undefined, columns: { a: 'text' } }, 'either groupBy and measures'],
  [{ groupBy: undefined, measures: undefined, columns: { a: 'text' }, key: 'a' }, "such as ['a']"],
  [{ accumulate: 'word' }, 'a column of type date'],
  [{ accumulate: true }, 'a column of type date'],
  [{ groupBy: undefined, measures: undefined, columns: { a: 'text' }, keys: ['a'] }, '"key" in place of "keys"'],
  [{ map: undefined }, 'a map function'],
  [{ map: async () => {} }, 'not async'],
])('a definition with %o is refused', (change, advice) => {
  expect(() => defineJob({ ...WORDS, ...change })).toThrow(advice);
});
