import { describe, expect, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { counted, writeSample } from '../cli/files.ts';
import { runJob, scratch } from '../support/cli.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { expectRowsLike, readTable, tableHashes } from '../support/tables.ts';
import { copyOfTables, drop, putFiles, putFolder, storedItems, useStack } from './harness.ts';

const use = useStack();
const tablesOf = (dataset) => copyOfTables(use.lake, `tables/${dataset}/`);
const flagsOf = (options) => Object.entries(options).map(([name, value]) => `--${name}=${value}`);

/** Runs the same files through the functions and on this machine, and holds one to the other. */
async function expectSameAsLocal(job, sample, manifest = {}) {
  const inputs = [await putFiles(use.lake, manifest.name ?? job, sample.files)];
  const request = { inputs, format: 'both', options: sample.options, ...manifest };
  const report = await drop(use.stack, request, `manifests/${job}/test.json`);

  const local = scratch();
  const flags = flagsOf({ ...sample.options, format: 'both', name: report.dataset });
  const { report: expected } = await runJob(local, [job, writeSample(scratch(), sample), ...flags]);
  expect(report).toMatchObject({ job, status: 'complete', files: expected.files, rows: expected.rows });
  expect(report.headline).toEqual(expected.headline);
  expect(tableHashes(local)).not.toEqual({});
  expect(tableHashes(await tablesOf(report.dataset))).toEqual(tableHashes(local));
  expect(await use.lake.list('work/')).toEqual([]);
}

const sampleOf = async (job, scale, seed = 1) => (await import(`../../lib/samples/${job}.ts`)).default({ seed, scale });

describe('from a manifest in S3, the built functions give the bytes that a laptop gives', () => {
  test.each(JOB_NAMES)('%s', async (job) => expectSameAsLocal(job, await sampleOf(job, 0.01)));

  test('with packed partials', async () => {
    await expectSameAsLocal('country-tone', await sampleOf('country-tone', 0.01), { name: 'packed', layout: 'packed' });
  });

  test('for a snapshot that spills to the lake, and for the one that replaces it', async () => {
    for (const seed of [1, 2])
      await expectSameAsLocal('user-activity', await sampleOf('user-activity', 0.5, seed), { name: 'again' });
  });
});

test('odd rows are accounted for, in one readable item a pair', async () => {
  const report = await drop(use.stack, { name: 'odd', inputs: [await putFolder(use.lake, casePath('odd-rows'))] });
  expect(report).toMatchObject({ status: 'complete', rows: { read: 10, kept: 5, repaired: { year_1920: 1 } } });
  const rows = await readTable(await tablesOf('odd'), 'odd/pairs');
  expectRowsLike(rows, casePath('expected/odd-rows.pairs.csv'));

  const partials = (await storedItems(use.stack)).filter(({ pk }) => /^odd#\d{4}-/.test(pk));
  expect(partials.map(({ pk, sk, events }) => `${pk.split('#')[1]} ${sk.split('#')[0]} ${events}`).sort()).toEqual(
    rows.map((row) => `${row.day} ${row.actor1_country}>${row.actor2_country} ${row.events}`).sort(),
  );
});

test('a year file of GDELT 1.0 loads', async () => {
  const inputs = [await putFolder(use.lake, casePath('traps/year-file/in'))];
  const report = await drop(use.stack, { name: 'year', inputs, from: '1979', to: '1979' });
  expect(report).toMatchObject({ status: 'complete', files: counted({ loaded: 1 }), rows: { kept: 3 } });
});

test('a broken file costs only itself', async () => {
  const report = await drop(use.stack, { name: 'bad', inputs: [await putFolder(use.lake, casePath('bad-files'))] });
  expect(report).toMatchObject({ status: 'partial', files: counted({ loaded: 1, empty: 1, failed: 2 }) });
  expect(report.problems.map(({ reason }) => reason).join()).toContain('HTML');
  expectRowsLike(await readTable(await tablesOf('bad'), 'bad/pairs'), casePath('expected/bad-files.pairs.csv'));
});

test('a file seen again costs no work, and a changed one replaces its rows and spills', async () => {
  const { files } = await sampleOf('events', 0.01);
  const [first, other] = [files[0], (await sampleOf('events', 0.01, 2)).files[0]];
  const manifest = {
    job: 'events',
    name: 'changing',
    inputs: [await putFiles(use.lake, 'changing', [first, files[1]])],
  };
  await drop(use.stack, manifest);
  const spills = await use.lake.list('store/changing/');
  await putFiles(use.lake, 'changing', [other]);
  expect((await drop(use.stack, manifest)).files).toEqual(counted({ loaded: 1, unchanged: 1 }));

  const local = scratch();
  await runJob(local, ['events', writeSample(scratch(), { files: [other, files[1]] }), '--name', 'changing']);
  expect(tableHashes(await tablesOf('changing'))).toEqual(tableHashes(local));
  expect(await use.lake.list('store/changing/')).toHaveLength(spills.length);
});

test('run state expires, in seconds, and GDELT partials do not', async () => {
  await drop(use.stack, { name: 'kept', inputs: [await putFolder(use.lake, casePath('odd-rows'))] });
  const items = await storedItems(use.stack);
  const daysLeft = (prefix) =>
    new Set(
      items
        .filter(({ pk }) => pk.startsWith(prefix))
        .map(({ expires }) => expires && Math.round((expires - Date.now() / 1000) / 86_400)),
    );
  expect(daysLeft('run#')).toEqual(new Set([30]));
  expect(daysLeft('kept#')).toEqual(new Set([undefined]));
});

describeRealData('the real files, through the functions', () => {
  const quake = { at: '2015-01-20T12:00:00', epicentre: '35.5,144.5' };
  test.each([
    ['country-tone', 'gdelt', ['pairs'], { layout: 'items' }],
    ['country-tone', 'gdelt', ['pairs'], { layout: 'packed' }],
    ['sector-trends', 'gdelt', ['sectors'], {}],
    ['articles', 'gkg gkg-resaved', ['articles'], {}],
    ['tsunami-alert', 'phones', ['alerts'], { options: quake }],
    ['crawler-logs', 'ghtorrent', ['levels', 'clients', 'hours', 'repos', 'summary'], {}],
    [
      'user-activity',
      'user-activity/daily',
      ['cleaned', 'filtered', 'grouped', 'by_ip', 'by_day'],
      { options: { year: 2024 } },
    ],
  ])('%s on %s gives %j, with %j', async (job, folders, tables, manifest) => {
    const name = `real-${job}-${manifest.layout}`;
    const inputs = await Promise.all(
      folders.split(' ').map((folder) => putFolder(use.lake, realPath(`data/${folder}`))),
    );
    const report = await drop(use.stack, { job, name, inputs, ...manifest });
    expect(report.status).toBe('complete');
    const copy = await tablesOf(name);
    const joined = (row) =>
      Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, cell?.join?.(';') ?? cell]));
    for (const table of tables)
      expectRowsLike((await readTable(copy, `${name}/${table}`)).map(joined), realPath(`expected/${job}.${table}.csv`));
  });
});
