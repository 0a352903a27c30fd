import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { queryTone, sql } from '../../lib/query/index.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';
import { expectRowsLike } from '../support/tables.ts';

const folder = lastingFolders();
const at = (lat, lon) => ({ ActionGeo_Lat: lat, ActionGeo_Long: lon });
const FILES = eventFiles([
  ['2019-12-01', 'FRA', 'ARG', 1, 1, { QuadClass: '4' }],
  ['2019-12-01', 'FRA', 'ARG', 2, 1],
  ['2019-12-01', 'FRA', 'ARG', 3, 2],
  ['2019-12-01', 'ARG', 'FRA', -1, 5, at(-34.6, -58.4)],
  ['2019-12-04', 'FRA', 'ARG', -10, 6],
  ['2019-12-04', 'FRA', '', 50, 6],
  ['2019-12-04', 'ROM', 'FJI', 4, 1, at(-18, 178)],
  ['2019-12-04', 'ROU', 'WSM', 5, 1, at(-14, -172)],
  ['2019-12-04', 'QQQ', 'KOR', 6, 0, at('', '')],
  ['2020-01-02', 'FRA', 'ARG', 7, 0],
]);
const keysOf = ({ rows }) => rows.map((row) => `${row.period} ${row.actor1_country} ${row.actor2_country}`);

describe.each(['parquet', 'csv'])('a lake of %s', (format) => {
  const lake = join(folder(), `it's "a" [lake] *?{1,2} dt=2001-01-01`);
  beforeAll(async () => {
    for (const job of ['country-tone', 'events']) await runFiles(folder(), FILES, { job, lake, format });
  });

  test('a month weighs its days by events and by articles', async () => {
    const { rows } = await queryTone({ lake, pair: 'FRA,ARG', by: 'month' });
    const pair = { actor1_country: 'FRA', actor2_country: 'ARG' };
    expect(rows).toEqual([
      { period: '2019-12', ...pair, events: 4, articles: 10, avg_tone: -1, weighted_tone: -5.1, conflict_events: 1 },
      { period: '2020-01', ...pair, events: 1, articles: 0, avg_tone: 7, weighted_tone: null, conflict_events: 0 },
    ]);
  });

  test('a pair is directed unless both ways are asked for, and a country is on either side', async () => {
    const both = ['2019 ARG FRA', '2019 FRA ARG'];
    const year = { lake, by: 'year', to: '2019' };
    expect(keysOf(await queryTone({ ...year, pair: ['Argentina', 'fr'] }))).toEqual(['2019 ARG FRA']);
    expect(keysOf(await queryTone({ ...year, pair: 'ARG, FRA', bothWays: true }))).toEqual(both);
    expect(keysOf(await queryTone({ ...year, country: 'argentina' }))).toEqual(both);
  });

  test('--from and --to keep both of their days, and take months', async () => {
    expect(keysOf(await queryTone({ lake, country: 'FRA', from: '2019-12-04', to: '2020-01' }))).toEqual([
      '2019-12-04 FRA ARG',
      '2020-01-02 FRA ARG',
    ]);
    expect((await queryTone({ lake, from: '2021' })).rows).toEqual([]);
  });

  test('a box around the whole world gives what the pairs give', async () => {
    const asked = { lake, country: 'FRA', by: 'month' };
    expect((await queryTone({ ...asked, bbox: [-180, -90, 180, 90] })).rows).toEqual((await queryTone(asked)).rows);
  });

  test('a box keeps the events in it, also across the antimeridian', async () => {
    expect(keysOf(await queryTone({ lake, bbox: '-60,-40,-50,-30' }))).toEqual(['2019-12-01 ARG FRA']);
    expect(keysOf(await queryTone({ lake, bbox: '170,-20,-170,0' }))).toEqual([
      '2019-12-04 ROM FJI',
      '2019-12-04 ROU WSM',
    ]);
  });

  test('a country is found under both its CAMEO and its ISO code, and a code in no table if the data has it', async () => {
    expect((await queryTone({ lake, country: 'Romania' })).rows).toHaveLength(2);
    expect((await queryTone({ lake, pair: 'qqq,South Korea' })).rows).toHaveLength(1);
    await expect(queryTone({ lake, country: 'QQZ' })).rejects.toThrow('There is no country "QQZ"');
  });

  test('SQL in a value is only a value', async () => {
    await expect(queryTone({ lake, country: "FRA' OR '1'='1" })).rejects.toThrow('There is no country');
  });

  test('the notes name the days that lack files', async () => {
    expect((await queryTone({ lake, from: '2019-11-30', to: '2019-12-04' })).notes).toEqual([
      'Coverage has gaps from 2019-11-30 to 2019-12-04: no files for 3 days (2019-11-30, 2019-12-02 to 2019-12-03), ' +
        'and only some files for 2 days (2019-12-01: 1 of 96, 2019-12-04: 1 of 96). Counts for those days are too low.',
    ]);
  });
});

test('a day with all its files has no note', async () => {
  const lake = folder();
  const stamps = Array.from({ length: 96 }, (_, slot) =>
    new Date(slot * 900_000).toISOString().slice(11, 19).replaceAll(':', ''),
  );
  const files = Object.fromEntries(stamps.map((time) => [`20191201${time}.export.CSV`, '']));
  await runFiles(folder(), { ...files, ...eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]) }, { lake });
  expect(await queryTone({ lake })).toMatchObject({ rows: [{ events: 1 }], notes: [] });
});

test('days published in different formats are each read once', async () => {
  const lake = folder();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]), { lake, format: 'csv' });
  await runFiles(folder(), eventFiles([['2019-12-02', 'FRA', 'ARG', 3, 1]]), { lake, format: 'parquet' });
  expect((await queryTone({ lake, by: 'year' })).rows).toMatchObject([{ events: 2, avg_tone: 2 }]);
});

test('an absent dataset gets the command that makes it, and the datasets that would do', async () => {
  const lake = folder();
  await runFiles(folder(), FILES, { lake, name: 'mine' });
  await expect(queryTone({ lake, from: '2020-03', to: '2020-03' })).rejects.toThrow(
    `fanlake run country-tone --from 2020-03-01 --to 2020-03-31 --lake ${lake}\nOr ask one that it has: add --name mine.`,
  );
  await expect(queryTone({ lake, bbox: '0,0,1,1' })).rejects.toThrow('fanlake run events --from');
  await expect(queryTone({ lake, name: '../mine' })).rejects.toThrow('cannot name a dataset');
});

test('a dataset whose files had no pairs gives no rows and no error', async () => {
  const lake = folder();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', '', 1, 1]]), { lake });
  expect((await queryTone({ lake, pair: 'FRA,ARG' })).rows).toEqual([]);
});

test.each([
  [{ pair: 'FRA' }, '--pair takes two countries'],
  [{ pair: 'FRA,ARG,USA' }, '--pair takes two countries'],
  [{ bothWays: true }, '--both-ways needs a pair'],
  [{ bbox: '1,2,3' }, 'Type west, south, east and north'],
  [{ bbox: '0,50,10,40' }, 'Type west, south, east and north'],
  [{ bbox: '0,,10,40' }, 'Type west, south, east and north'],
  [{ from: '2019-02-30' }, '--from cannot be "2019-02-30"'],
  [{ from: '2020', to: '2019' }, 'is after --to'],
  [{ by: 'week' }, 'Choose day, month or year'],
])('%j is wrong usage', async (options, advice) => {
  await expect(queryTone({ lake: folder(), ...options })).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(advice),
  });
});

describeRealData('query tone on real files', () => {
  test('gives the expected table by day, and the same months from events as from pairs', async () => {
    const lake = folder();
    for (const job of ['country-tone', 'events'])
      await runHere({ job, inputs: [realPath('data/gdelt')], lake, format: 'csv' });
    const { rows } = await queryTone({ lake });
    expectRowsLike(
      rows.map((row) => ({ ...row, day: row.period })),
      realPath('expected/country-tone.pairs.csv'),
    );

    const months = await queryTone({ lake, by: 'month' });
    const direct = await sql(
      `SELECT sum(tone) / count(*) AS avg_tone, sum(tone * articles) / sum(articles) AS weighted_tone FROM events_events
       WHERE actor1_country IS NOT NULL AND actor2_country IS NOT NULL
       GROUP BY strftime(day, '%Y-%m'), actor1_country, actor2_country ORDER BY strftime(day, '%Y-%m'), actor1_country, actor2_country`,
      { lake },
    );
    const near = ({ avg_tone, weighted_tone }) => ({
      avg_tone: expect.closeTo(avg_tone, 9),
      weighted_tone: expect.closeTo(weighted_tone, 9),
    });
    expect(months.rows).toMatchObject(direct.rows.map(near));
  });
});
