import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { defineJob } from '../../lib/index.ts';
import { counted } from '../cli/files.ts';
import { cleanHashes, eventCount, eventsFrom, newLake } from '../datasets/harness.ts';

const SLOT = '20240301000000.export.CSV';

const SALES = {
  name: 'sales',
  input: { day: 'date', amount: 'double' },
  table: 'days',
  accumulate: 'day',
  groupBy: { day: 'date' },
  measures: { amount: 'sum' },
};
const sales = defineJob({ ...SALES, map: (row) => row });
const csv = (amount) => `day,amount\n2024-03-01,${amount}\n`;
const amounts = async ({ table }) => (await table('days')).map(({ amount }) => amount);
const kinds = ({ warnings }) => warnings.map(({ kind }) => kind);

function move(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
  return to;
}

describe('a file without a slot, in a later run', () => {
  test('is the same file when it has moved, so that its next version replaces it', async () => {
    const lake = await newLake(sales);
    const first = lake.write('in/a.csv', csv(1));
    await lake.load(first);
    const moved = await lake.load(move(first, join(lake.folder, 'moved/a.csv')));
    expect([moved.files, moved.warnings]).toEqual([counted({ unchanged: 1 }), []]);
    await lake.load(lake.write('moved/a.csv', csv(20)));
    await lake.load(lake.write('in/a.csv', csv(300)));
    expect(await amounts(lake)).toEqual([320]);
  });

  test.each([{}, { decimal: 'point' }])(
    'keeps its rows when it is archived and overwritten, with flags %j',
    async (options) => {
      const lake = await newLake(sales);
      await lake.load(lake.write('in/a.csv', csv(1)));
      const [archived, next] = [lake.write('archive/a.csv', csv(1)), lake.write('in/a.csv', csv(20))];
      await lake.load(archived, { options });
      expect(await amounts(lake)).toEqual([1]);
      await lake.load(next);
      expect(await amounts(lake)).toEqual([21]);
    },
  );

  test.each([
    ['the same bytes', csv('1\n2024-03-01,20'), 21, 'same_bytes'],
    ['its first rows', csv(1), 21, 'overlapping_copy'],
    ['more rows', csv('1\n2024-03-01,20\n2024-03-01,300'), 321, 'overlapping_copy'],
  ])('gets a warning when a namesake in another folder has %s', async (_, text, amount, kind) => {
    const lake = await newLake(sales);
    await lake.load(lake.write('north/a.csv', csv('1\n2024-03-01,20')));
    expect(kinds(await lake.load(lake.write('south/a.csv', text)))).toEqual([kind]);
    expect(await amounts(lake)).toEqual([amount]);
  });

  test('is the same file when it is renamed, packed or copied under the name of a copy', async () => {
    const lake = await newLake(sales);
    await lake.load(lake.write('a.csv', csv(1)));
    await lake.load(move(join(lake.folder, 'a.csv'), join(lake.folder, 'march.csv')));
    for (const copy of [lake.write('march (1).csv', csv(1)), lake.write('old/march.csv.gz', gzipSync(csv(1)))]) {
      expect(await lake.load(copy)).toMatchObject({ files: counted({ unchanged: 1 }), warnings: [] });
    }
    expect(await amounts(lake)).toEqual([1]);
  });

  test.each([
    ['under an unrelated name', 'north.csv', 'south.csv', false],
    ["under the next day's name, although the first is gone", '2024-03-01.csv', '2024-03-02.csv', true],
  ])('counts again, with a warning, when its bytes come %s', async (_, one, other, isGone) => {
    const lake = await newLake(sales);
    await lake.load(lake.write(one, csv(1)));
    if (isGone) rmSync(join(lake.folder, one));
    const { warnings } = await lake.load(lake.write(other, csv(1)));
    expect(warnings).toMatchObject([{ kind: 'same_bytes', message: expect.stringMatching(`${other}.*${one}`) }]);
    expect(await amounts(lake)).toEqual([2]);
  });

  test('gets that warning too where the job takes its day from the name', async () => {
    const byName = defineJob({ ...SALES, map: ({ amount }, { file }) => ({ day: file.name.slice(0, 10), amount }) });
    const lake = await newLake(byName);
    await lake.load(lake.write('2024-03-01.csv', csv(1)));
    expect(
      kinds(await lake.load(move(join(lake.folder, '2024-03-01.csv'), join(lake.folder, '2024-03-02.csv')))),
    ).toEqual(['same_bytes']);
  });

  const longer = `${csv(1)}2024-03-01,20\n`;
  test.each([
    ['a whole retry comes beside its cut download', csv(1), 'in/a (1).csv', longer, 'in'],
    ['the whole retry comes by itself', csv(1), 'in/a (1).csv', longer, 'in/a (1).csv'],
    ['a cut copy comes after the whole', longer, 'in/a (1).csv', csv(1), 'in/a (1).csv'],
    ['it has grown in another folder', csv(1), 'moved/a.csv', longer, 'moved'],
  ])('counts once when %s', async (_, first, name, second, input) => {
    const lake = await newLake(sales);
    await lake.load(lake.write('in/a.csv', first));
    lake.write(name, second);
    await lake.load(join(lake.folder, input));
    expect(await amounts(lake)).toEqual([21]);
  });

  test.each([
    ['in/a.csv', 'moved/a.csv', ['overlapping_copy']],
    ['dt=2024-03-01/a.csv', 'dt=2024-03-02/a.csv', []],
  ])('with other rows than %s, which is gone, counts too as %s, warning of %j', async (one, other, warned) => {
    const lake = await newLake(sales);
    await lake.load(lake.write(one, csv(1)));
    rmSync(join(lake.folder, one));
    expect([kinds(await lake.load(lake.write(other, csv(20)))), await amounts(lake)]).toEqual([warned, [21]]);
  });

  test('is read again with flags that it was not read with, and keeps that reading without them', async () => {
    const lake = await newLake(sales);
    const file = lake.write('a.csv', 'day,amount\n2024-03-01,1.500\n2024-03-01,2\n');
    await lake.load(file, { options: { decimal: 'point' } });
    expect(await amounts(lake)).toEqual([3.5]);
    await lake.load(file, { options: { decimal: 'comma' } });
    expect((await lake.load(file)).files).toEqual(counted({ unchanged: 1 }));
    expect(await amounts(lake)).toEqual([1502]);
  });
});

describe('two files', () => {
  const rows = (...amounts) => `day,amount\n${amounts.map((amount) => `2024-03-01,${amount}\n`).join('')}`;
  const [SHORT, LONG] = [rows(1000, 2000), rows(1000, 2000, 4000)];

  test.each([
    ['shop=a/x.csv', 'shop=b/x.csv', SHORT, 6000, ['same_bytes']],
    ['site1/x.csv', 'site2/x.csv', SHORT, 6000, ['same_bytes']],
    ['jan-2024-01/x.csv', 'feb-2024-02/x.csv', SHORT, 6000, ['same_bytes']],
    ['2024-03-01/x.csv', 'backup-2024-03-05/x.csv', SHORT, 3000, []],
    ['shop=a/x.csv', 'shop=b/x.csv', LONG, 10_000, []],
    ['site1/x.csv', 'site2/x.csv', LONG, 10_000, ['overlapping_copy']],
  ])('are judged alike in one run and in two: %s and %s (%#)', async (one, other, content, total, warned) => {
    const [together, apart] = [await newLake(sales), await newLake(sales)];
    const once = await together.load([together.write(one, SHORT), together.write(other, content)]);
    await apart.load(apart.write(one, SHORT));
    const later = await apart.load(apart.write(other, content));
    expect([await amounts(together), kinds(once)]).toEqual([[total], warned]);
    expect([await amounts(apart), kinds(later)]).toEqual([[total], warned]);
  });

  test('are one when a numbered folder has been renamed', async () => {
    const lake = await newLake(sales);
    await lake.load(lake.write('batch1/x.csv', SHORT));
    const { warnings } = await lake.load(move(join(lake.folder, 'batch1'), join(lake.folder, 'batch2')));
    expect([await amounts(lake), warnings]).toEqual([[3000], []]);
  });

  test('are one when one is a copy within a series of identical files', async () => {
    const lake = await newLake(sales);
    for (const name of ['day=1/x.csv', 'day=2/x.csv', 'day=1/x (1).csv']) lake.write(name, SHORT);
    await lake.load(lake.folder);
    expect(await amounts(lake)).toEqual([6000]);
  });

  test('keep the whole one when its cut copy is listed with other flags', async () => {
    const lake = await newLake(sales);
    await lake.load(lake.write('x.csv', LONG));
    await lake.load(lake.write('x (1).csv', SHORT), { options: { decimal: 'point' } });
    expect(await amounts(lake)).toEqual([7000]);
  });
});

describe("a file under a slot's own name, from another folder", () => {
  test.each([
    ['a cut download', eventsFrom(1, 10).slice(0, 1500)],
    ['the second half', eventsFrom(6, 10)],
    ['an empty file', ''],
  ])('hides no rows when it is %s, whichever run comes first', async (_, part) => {
    for (const order of [
      [0, 1],
      [1, 0],
    ]) {
      const lake = await newLake();
      const files = [lake.write(`whole/${SLOT}`, eventsFrom(1, 10)), lake.write(`part/${SLOT}`, part)];
      for (const at of order) await lake.load(files[at]);
      expect(lake.hashes()).toEqual(await cleanHashes('country-tone', files[0]));
    }
  });

  test('replaces the earlier one when it has other rows, and says so', async () => {
    const lake = await newLake();
    await lake.load(lake.write(`a/${SLOT}`, eventsFrom(1, 10)));
    expect(kinds(await lake.load(lake.write(`b/${SLOT}`, eventsFrom(21, 23))))).toContain('differing_copy');
    expect(await eventCount(lake)).toBe(3);
  });
});

describe('a file that has lost rows where it lies', () => {
  test('replaces them with a warning, and takes them all away only with allowEmpty', async () => {
    const lake = await newLake();
    await lake.load(lake.write(SLOT, eventsFrom(1, 10)));
    expect(kinds(await lake.load(lake.write(SLOT, eventsFrom(1, 3))))).toEqual(['fewer_rows']);
    const emptied = await lake.load(lake.write(SLOT, ''));
    expect(emptied).toMatchObject({
      status: 'failed',
      problems: [{ reason: expect.stringContaining('--allow-empty') }],
    });
    expect(await eventCount(lake)).toBe(3);
    await lake.load(lake.folder, { allowEmpty: true });
    expect(Object.keys(lake.hashes())).toEqual([expect.stringContaining('coverage')]);
  });
});
