import { describe, expect, test } from 'vitest';
import job from '../../lib/jobs/tsunami-alert/job.ts';
import sample, { positionChunks, QUAKE_OPTIONS } from '../../lib/samples/tsunami-alert.ts';
import { scratch } from '../support/cli.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { PACKED_FORMS, SAVED_FORMS, writeFiles } from '../support/saved-files.ts';
import { duckdb, expectRowsLike } from '../support/tables.ts';
import { inAnyOrder, runOn, sampleFiles } from '../support/text-jobs.ts';

const alert = (input, options = {}, settings = {}) => runOn(job, input, { ...QUAKE_OPTIONS, ...options }, settings);

const CLEAN = `2015-01-20 09:00:00,250;Tök_1;35.712;139.7;0801
2015-01-03 10:00:00,000;Yok_2;35.4;139.625;+81802
2015-01-19 11:00:00,000;Fuk_1;33.6;130.4;0803
`;
const reordered = (text) => text.replace(/^(.*);(.*)$/gm, '$2;$1');

describeRealData('real positions', () => {
  test('give the expected alerts', async () => {
    const { table } = await alert(realPath('data/phones/data_1MB.csv'));
    expectRowsLike(await table('alerts'), realPath('expected/tsunami-alert.alerts.csv'));
  });
});

test('a phone that left the zone, or was first seen after the quake, gets no alert', async () => {
  const { report, table } = await alert(casePath('phones'));
  expectRowsLike(await table('alerts'), casePath('expected/phones.alerts.csv'));
  expect(report.dataset).toBe('tsunami-alert-20150120t120000');
  expect(report.rows).toMatchObject({ read: 7, kept: 5, skipped: { after_quake: 2 } });
  expect(report.headline.title).toMatch(/^2 of 3 phones .* 500 km/);
});

test('on a tie in time the greater cell, latitude and longitude wins, in either order of files', async () => {
  const at = (...rests) => rests.map((rest) => `2015-01-20 09:00:00,000;${rest}\n`).join('');
  const [low, high] = [at('A;36;140;1', 'A;35;141;2', 'A;35;140;3'), at('B;35;140;1', 'A;36;140;2', 'A;35;141;3')];
  for (const files of [{ a: low, b: high }, { a: high, b: low }, { a: high + low }]) {
    const rows = await (await alert(files)).table('alerts');
    expect(rows.map((row) => `${row.phone} ${row.cell} ${row.lat} ${row.lon}`)).toEqual([
      '3 A 35 141',
      '2 A 36 140',
      '1 B 35 140',
    ]);
  }
});

test('the radius reaches across the date line', async () => {
  const { table } = await alert(
    { a: '2015-01-20 09:00:00,000;A;0;-179.5;1\n' },
    { epicentre: '0, 179.5', 'radius-km': '112' },
  );
  expect((await table('alerts'))[0].distance_km).toBeCloseTo((6371 * Math.PI) / 180, 9);
});

describe('gives the clean file’s table for', () => {
  test.each(
    Object.entries({
      ...SAVED_FORMS,
      ...PACKED_FORMS,
      'a title and a header in another order': (text) =>
        `Export\n\n${reordered(`Time;Cell ID;LAT;Longitude;Phone number\n${text}`)}`,
      'longer names in another order': (text) =>
        reordered(`event_time;site;Latitude (deg);Longitude (deg);cell phone\n${text}`),
      'a header in French': (text) => `heure;antenne;latitude nord;longitude est;téléphone\n${text}`,
      'an index column and numbers for a header': (text) => `;0;1;2;3;4\n${text.replace(/^(?=.)/gm, '7;')}`,
      'an index column and no header': (text) => text.replace(/^(?=.)/gm, '7;'),
      'decimal commas': (text) => text.replaceAll('.', ','),
      'a second header in another order': (text) =>
        text.replace(/\n(.*)/s, (_, rest) => `\n${reordered(`time;cell;lat;lon;phone\n${rest}`)}`),
      'two-digit years': (text) => text.replace(/20(\d\d)-(\d\d)-(\d\d)/g, '$3.$2.$1'),
      tabs: (text) => text.replaceAll(';', '\t'),
      'commas and quotes': (text) => text.replace(/^[^;\n]+/gm, '"$&"').replaceAll(';', ','),
      'commas without quotes': (text) => text.replaceAll(';', ','),
      'days first': (text) => text.replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3/$2/$1'),
      'empty rows and cells': (text) => text.replaceAll('\n', ';;\n;;;;\n'),
    }),
  )('%s', async (_, save) => {
    const [clean, saved] = [await alert({ a: CLEAN }), await alert({ a: save(CLEAN) })];
    expect(saved.report.rows).toMatchObject({ read: 3, kept: 3 });
    expect(saved.hashes).toEqual(clean.hashes);
  });
});

test('a day and a time in two columns are refused, not read as midnight', async () => {
  const { report } = await alert({ a: 'date;time;cell;lat;lon;phone\n2015-01-20;13:00;A;35;140;1\n' });
  expect(report.problems[0].reason).toContain('has the columns date and time');
});

test('unfamiliar names in an unusual order are refused, so that no cell is taken for a phone', async () => {
  const { report } = await alert({ a: 'time;nummer;mast;lat;lon\n2015-01-20 09:00;0801;A;35;140\n' });
  expect(report.problems[0].reason).toContain('"nummer", "mast" do not say which is which');
});

test('broken rows are rejected by cause and line', async () => {
  const broken = ['soon;A;35;140;1', '2015-01-01 00:00:00;A;95;140;1', '2015-01-01 00:00:00;A;35;140;8.19E+11', 'x;y'];
  const { report } = await alert({ a: `${CLEAN}\n${CLEAN}${broken.join('\n')}` });
  expect(report.rows.rejected).toEqual({ bad_time: 1, bad_position: 1, bad_phone: 1, column_count: 1 });
  expect(report.rejected_samples[0]).toMatchObject({ line: 8, text: broken[0] });
});

test('a file with the longitude first is refused with a value and the way out', async () => {
  const { report } = await alert({ a: '2015-01-20 09:00:00,250;A;139.7;35.7;1\n' });
  expect(report.problems[0].reason).toContain('"139.7" in lat is not from -90 to 90. Check that the latitude comes');
});

test('phones that were saved as numbers stay as they are, with a warning', async () => {
  const { report, table } = await alert({ b: CLEAN.replace('0801', '801.0') });
  expect((await table('alerts')).map((row) => row.phone)).toContain('801.0');
  expect(report.warnings).toMatchObject([{ kind: 'id_as_number', file: expect.stringMatching(/b$/) }]);
});

test('a phone that stands for null is rejected, and one that is cut short gets a warning', async () => {
  const inYear = (year) => CLEAN.replaceAll('2015', year);
  const [b, c] = [inYear(2013).slice(0, -1), inYear(2014).slice(0, -3)];
  const { report } = await alert({ a: CLEAN.replace('0801', 'NULL'), b, c });
  expect(report.rows.rejected).toEqual({ bad_phone: 1 });
  expect(report.warnings).toMatchObject([{ kind: 'cut_file', file: expect.stringMatching(/c$/) }]);
});

test('with nobody near, or nobody seen yet, the table is one part with its columns', async () => {
  for (const options of [{ epicentre: '0,0' }, { at: '2001-01-01T00:00:00' }]) {
    const { report, hashes, table } = await alert({ a: CLEAN }, options);
    expect([report.status, Object.keys(hashes).length, await table('alerts')]).toEqual(['complete', 1, []]);
  }
});

test('pieces and buckets change no alert and no count', async () => {
  const files = sampleFiles(sample, 2);
  const [whole, cut] = [await alert(files), await alert(files, {}, { pieceBytes: 300_000, bytesPerBucket: 2e6 })];
  expect(cut.report.parts.length).toBe(4);
  expect(cut.report.rows).toEqual(whole.report.rows);
  expect(cut.report.headline).toEqual(whole.report.headline);
  expect(inAnyOrder(await cut.table('alerts'))).toEqual(inAnyOrder(await whole.table('alerts')));
});

test('so many phones that few come twice give the last positions that DuckDB finds', async () => {
  const folder = writeFiles(scratch(), {
    a: Buffer.concat([...positionChunks({ seed: 1, rows: 220_000, phones: 1e6 })]),
  });
  const { lake, report } = await alert(
    folder,
    { at: '2015-01-31T00:00:00', 'radius-km': '20000' },
    { bytesPerBucket: 5e6 },
  );
  const digest = 'SELECT count(*) AS phones, sum(hash(phone, cell)) AS cells FROM';
  const positions = `read_csv($1, delim = ';', all_varchar = true, names = ['at', 'cell', 'lat', 'lon', 'phone'])`;
  const last = `SELECT phone, max(("at", cell))[2] AS cell FROM ${positions} WHERE "at" < '2015-01-31' GROUP BY phone`;
  const found = await duckdb(`${digest} read_parquet($1)`, [`${lake}/tables/${report.dataset}/alerts/parquet/*`]);
  expect(found).toEqual(await duckdb(`${digest} (${last})`, [`${folder}/a`]));
  expect(Number(found[0].phones)).toBeGreaterThan(180_000);
});

test.each([
  [{ at: undefined }, '--at 2015-01-20T12:00:00 --epicentre 35.5,144.5'],
  [{ at: '2015-01-20' }, 'Type the day and the time'],
  [{ at: '03/04/2015 12:00' }, '--at 2015-01-20T12:00:00'],
  [{ epicentre: '144.5,35.5' }, 'latitude, then longitude'],
  [{ 'radius-km': '-1' }, '--radius-km 500'],
])('%o is wrong usage', (options, advice) => {
  const error = expect.objectContaining({ name: 'UsageError', message: expect.stringContaining(advice) });
  expect(() => job.configure({ ...QUAKE_OPTIONS, ...options })).toThrow(error);
});
