import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPage } from '../../lib/dashboard/read-lake.ts';
import { blankRows, decodeRows, encodeRows } from '../../lib/dashboard/row-codec.ts';
import { writeDashboard } from '../../lib/dashboard/write.ts';
import { defineJob } from '../../lib/index.ts';
import { withDatabase } from '../../lib/query/database.ts';
import { sql } from '../../lib/query/index.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { eventFiles, lastingFolders, runFiles, runSample } from '../support/small-lakes.ts';

const folder = lastingFolders();
const pageOf = (lake, scope?) => withDatabase({ lake }, (database) => readPage(database, { budget: 1e7, ...scope }));
const TWO_DAYS = eventFiles([
  ['2019-12-01', 'FRA', 'ARG', 1, 1],
  ['2019-12-02', 'PER', 'ARG', 1, 1],
]);

test('rows come back from their encoding as they were, nulls too', () => {
  const whole = fc.integer({ min: -1e12, max: 1e12 });
  const row = fc.record({
    day: whole,
    events: whole,
    volume: whole,
    mean: whole,
    second: fc.oneof(whole, fc.constant(Number.NaN)),
    isSame: fc.boolean(),
  });
  const roundTrip = fc.property(fc.array(row), (list) => {
    const rows = blankRows(list.length);
    for (const [name, column] of Object.entries(rows))
      column.set(list.map((cells) => cells[name === 'second' && cells.isSame ? 'mean' : name]));
    expect(decodeRows(encodeRows(rows, list.length), list.length)).toEqual(rows);
  });
  fc.assert(roundTrip, { seed: 1 });
});

test('when the rows do not fit, the quietest pairs go in both directions, and the page says so', async () => {
  const lake = folder();
  await runSample(folder(), 'country-tone', 0.1, { lake });
  const [whole, cut] = [await pageOf(lake), await pageOf(lake, { budget: 8000 })];
  const [all, kept] = [whole, cut].map(({ tone }) => tone[0].keys.map(([a, b]) => `${a} ${b}`));
  expect(whole).toMatchObject({ leftOut: [], tone: [{ isCut: false }] });
  expect(JSON.stringify(cut.tone).length).toBeLessThan(8000);
  expect(kept.length).toBeGreaterThan(20);
  expect(kept).toEqual(all.slice(0, kept.length));
  expect(all.slice(kept.length).filter((pair) => kept.includes(pair.split(' ').reverse().join(' ')))).toEqual([]);
  expect(cut.tone[0].isCut).toBe(true);
  expect(cut.leftOut[0].replaceAll(',', '')).toContain(
    `the quietest ${all.length - kept.length} of ${all.length} pairs`,
  );
});

test('a page can be of one dataset and some days', async () => {
  const lake = folder();
  for (const name of ['one', 'two']) await runFiles(folder(), TWO_DAYS, { lake, name });
  expect(await pageOf(lake, { name: 'one', from: '2019-12-02' })).toMatchObject({
    tone: [{ dataset: 'one', keys: [['PER', 'ARG', 1]] }],
    runs: [{ dataset: 'one' }],
    leftOut: ['GDELT rows before 2019-12-02, as --from asked.'],
  });
  await expect(pageOf(lake, { name: 'three' })).rejects.toThrow('Choose two or one.');
});

test('a damaged table or report costs only itself, and tables stand without their reports', async () => {
  const lake = folder();
  const { run: damaged } = await runFiles(folder(), TWO_DAYS, { lake, name: 'good' });
  await runFiles(folder(), TWO_DAYS, { lake, name: 'bad' });
  await runSample(folder(), 'tsunami-alert', 0.01, { lake });
  writeFileSync(join(lake, 'runs', damaged, 'report.json'), '{ cut');
  writeFileSync(join(lake, 'tables/bad/pairs/parquet/dt=2019-12-02/part-0.parquet'), 'cut');
  expect(await pageOf(lake)).toMatchObject({
    tone: [{ dataset: 'good' }],
    leftOut: [expect.stringMatching(/^bad could not be read/)],
  });
  rmSync(join(lake, 'runs'), { recursive: true });
  expect((await pageOf(lake)).quakes).toMatchObject([
    { origin: undefined, phones: expect.toSatisfy((phones) => phones > 0) },
  ]);
});

test('every alerted phone is on the map and in a band, and no personal detail is in the page', async () => {
  const lake = folder();
  await runSample(folder(), 'tsunami-alert', 0.05, { lake, name: 'quake' });
  await runSample(folder(), 'user-activity', 0.01, { lake });
  const { rows: alerts } = await sql('SELECT phone FROM quake_alerts', { lake });
  const { rows: people } = await sql('SELECT person_name, email, ip_address FROM user_activity_cleaned', { lake });
  const page = await pageOf(lake);
  const [{ phones, places, bands }] = page.quakes;
  const sumOf = (groups) => groups.reduce((sum, group) => sum + group.phones, 0);
  expect([phones, sumOf(places), sumOf(bands)]).toEqual(Array(3).fill(alerts.length));
  const text = JSON.stringify(page);
  expect([...alerts, ...people].flatMap(Object.values).filter((detail) => text.includes(`"${detail}"`))).toEqual([]);
});

test("an own job's rows, and the errors that may quote them, are in the page only when it is named", async () => {
  const [lake, out] = [folder(), join(folder(), 'page.html')];
  const job = defineJob({
    name: 'calls',
    input: { phone: 'text' },
    table: 'alerts',
    groupBy: { phone: 'text' },
    measures: { calls: 'count' },
    map({ phone }) {
      if (phone === '555-0199') throw new Error(`No such phone as ${phone}`);
      return { phone };
    },
  });
  await runFiles(folder(), { 'good.csv': 'phone\n555-0100\n', 'bad.csv': 'phone\n555-0199\n' }, { job, lake });
  const written = async (options?) => {
    const { notes } = await writeDashboard({ lake, out, ...options });
    return { notes, phones: [...new Set(readFileSync(out, 'utf8').match(/555-01\d\d/g))].sort() };
  };
  expect(await written()).toEqual({ phones: [], notes: [expect.stringContaining('--name calls')] });
  expect(await written({ name: 'calls' })).toEqual({
    phones: ['555-0100', '555-0199'],
    notes: [expect.stringContaining('holds rows of calls')],
  });
});

test('overlapping days of user activity count once, and dropped columns are no error', async () => {
  const lake = folder();
  const activity = { job: 'user-activity', inputs: [casePath('user-activity')], lake };
  for (const day of ['2024-01-02', '2024-01-03']) await runHere({ ...activity, options: { day } });
  await runHere({ ...activity, name: 'bare', options: { drop: 'activity_level,sessions' } });
  const {
    activity: [bare, daily],
    leftOut,
  } = await pageOf(lake);
  const { rows } = await sql(
    'SELECT day, max(sessions) AS sessions FROM user_activity_by_day GROUP BY day ORDER BY day',
    { lake },
  );
  expect(daily).toMatchObject({ days: rows, snapshot: '2024-01-03' });
  expect([bare.levels, leftOut]).toEqual([[], []]);
});

test('an empty lake gets a page and a hint, and a folder is no place to write it', async () => {
  const out = join(folder(), 'new', 'page.html');
  const { bytes, notes } = await writeDashboard({ lake: folder(), out });
  expect(readFileSync(out)).toHaveLength(bytes);
  expect(notes[0]).toContain('has no tables yet');
  await expect(writeDashboard({ lake: folder(), out: folder() })).rejects.toThrow('is a folder');
});
