import { cpSync, existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXIT_CODES } from '../../lib/contracts/report.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { duckdb, readTable } from '../support/tables.ts';
import { everythingIn } from '../support/text-jobs.ts';

/*
 * Ordinary folders and files, all made up, that invite a wrong table. Each stands for a kind of fault.
 */

function trap(name) {
  const cwd = scratch();
  cpSync(casePath(`traps/${name}`), cwd, { recursive: true });
  const lake = join(cwd, 'lake');
  const sum = async (table, column) =>
    (await readTable(lake, table)).reduce((all, row) => all + Number(row[column]), 0);
  return {
    cwd,
    lake,
    command: (...args) => runJob('lake', args, { cwd }),
    /** As `command`, but on this thread, for a trap that lies in the files alone. */
    async run(typed, input, options = {}) {
      const job = typed === './job.mjs' ? (await import(casePath(`traps/${name}/job.mjs`))).default : typed;
      const report = await runHere({ job, inputs: [join(cwd, input)], lake, options });
      return { code: EXIT_CODES[report.status], report };
    },
    table: (table = 'own/totals') => readTable(lake, table),
    events: () => sum('country-tone/pairs', 'events'),
    total: (column) => sum('own/totals', column),
  };
}

test.each([
  ['cut-beside-retry', 10],
  ['extract-beside-whole', 10],
  ['day-beside-slots', 10],
  ['browser-copy', 5],
  ['comma-header-tab-rows', 5],
  ['r-row-names', 5],
])('%s has %i events', async (name, count) => {
  const { run, events } = trap(name);
  expect([(await run('country-tone', 'in')).code, await events()]).toEqual([0, count]);
});

test.each([
  ['spark-leftovers', 'orders', 3],
  ['unfinished-download', 'orders', 3],
  ['joined-headers', 'revenue', 34],
  ['header-symbols', 'under', 2.75],
])('%s sums %s to %d', async (name, column, sum) => {
  const { run, total } = trap(name);
  expect([(await run('./job.mjs', 'in')).code, await total(column)]).toEqual([0, sum]);
});

test.each([
  ['code-page', { encoding: 'windows-1251' }, { shop: 'Москва' }],
  ['spark-quotes', {}, { shop: 'The "Ace", Leeds' }],
  ['composed-accents', {}, { orders: '2' }],
  ['two-digit-years', {}, { day: '2020-03-22' }],
])('%s is read rightly', async (name, options, row) => {
  const { run, table } = trap(name);
  await run('./job.mjs', 'in', options);
  expect(await table()).toContainEqual(expect.objectContaining(row));
});

test.each([
  ['code-page-unsaid', '--encoding'],
  ['german-thousands', '--decimal'],
  ['stray-quote', 'a.csv'],
  ['currency-signs', 'price'],
])('%s gets a message that names %s', async (name, word) => {
  const { report } = await trap(name).run('./job.mjs', 'in');
  expect(
    [...report.problems.map(({ reason }) => reason), ...report.warnings.map(({ message }) => message)].join(),
  ).toContain(word);
});

test('overlapping-export counts each event once', async () => {
  const { run, events } = trap('overlapping-export');
  for (const folder of ['in', 'feed']) await run('country-tone', folder);
  expect(await events()).toBe(8);
});

test('moved-folder counts its file once', async () => {
  const { cwd, run, events } = trap('moved-folder');
  await run('country-tone', 'in');
  renameSync(join(cwd, 'in'), join(cwd, 'moved'));
  expect([(await run('country-tone', 'moved')).report.files.unchanged, await events()]).toEqual([1, 5]);
});

test('packed-in-folder fails the archive by name', async () => {
  const { code, report } = await trap('packed-in-folder').run('country-tone', 'in');
  expect([code, report.problems]).toMatchObject([3, [{ file: expect.stringContaining('march.tar.gz') }]]);
});

test('demo-samples stay out of real data', async () => {
  const { cwd, command, events } = trap('demo-samples');
  await fanlake(['demo'], { cwd });
  expect([Object.keys((await command('country-tone', '.')).report.passed_over), await events()]).toEqual([['lake'], 5]);
});

test('unicode-minus is a minus', async () => {
  const { run, table } = trap('unicode-minus');
  await run('country-tone', 'in');
  expect(await table('country-tone/pairs')).toMatchObject([{ avg_tone: -1.5 }]);
});

test('code-without-root gets its zero back', async () => {
  const { run, table } = trap('code-without-root');
  await run('events', 'in');
  expect(await table('events/events')).toContainEqual(expect.objectContaining({ event_code: '0841' }));
});

test('year-file stands for its days', async () => {
  const { cwd, command } = trap('year-file');
  const year = ['--from', '1979', '--to', '1979'];
  await command('country-tone', 'in', ...year);
  const { stdout, stderr } = await fanlake(['query', 'tone', '--by', 'year', ...year, '--output', 'json'], { cwd });
  expect([JSON.parse(stdout), stderr]).toMatchObject([
    [{ events: 3 }],
    expect.not.stringMatching(/lack|no files|missing/i),
  ]);
});

test('empty-input keeps the tables, unless it is allowed to empty them', async () => {
  const { run, command, total, table } = trap('empty-input');
  await run('./job.mjs', 'in');
  expect([(await run('./job.mjs', 'next.csv')).code, await total('orders')]).toEqual([1, 3]);
  expect([(await command('./job.mjs', 'next.csv', '--allow-empty')).code, await table()]).toEqual([0, []]);
});

test('nothing-left publishes the columns', async () => {
  const { lake, run, table } = trap('nothing-left');
  await run('user-activity', 'in', { year: '1999' });
  const columns = await duckdb(`DESCRIBE FROM '${lake}/tables/user-activity/filtered/parquet/*.parquet'`);
  expect([await table('user-activity/filtered'), columns.map(({ column_name }) => column_name)]).toEqual([
    [],
    expect.arrayContaining(['unique_id', 'masked_email']),
  ]);
});

test('dropped-later leaves no dropped value anywhere', async () => {
  const { lake, run } = trap('dropped-later');
  await run('user-activity', 'in');
  expect(everythingIn(lake)).toContain('XX00MADEUP');
  expect((await run('user-activity', 'in', { drop: 'iban' })).code).toBe(0);
  expect(everythingIn(lake)).not.toContain('XX00MADEUP');
});

test('token-in-wrong-job shows no token', async () => {
  const { lake, command } = trap('token-in-wrong-job');
  const { code, stdout, stderr } = await command('country-tone', 'in');
  expect([code, stdout + stderr + everythingIn(lake)]).toEqual([1, expect.not.stringContaining('0123456789abcdef')]);
});

test('bucket-as-lake is wrong usage, and makes no folder', async () => {
  const { cwd } = trap('bucket-as-lake');
  const { code, stderr } = await fanlake(['run', 'country-tone', 'in', '--lake', 's3://some-bucket'], { cwd });
  expect([code, stderr, existsSync(join(cwd, 's3:'))]).toEqual([2, expect.stringContaining('--stack'), false]);
});
