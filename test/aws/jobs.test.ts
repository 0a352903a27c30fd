import { describe, expect, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { counted, events, writeSample, zipped } from '../cli/files.ts';
import { scratch } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { expectRowsLike, readTable, tableHashes } from '../support/tables.ts';
import { copyOfTables, drop, putFiles, putFolder, recordCalls, storedItems, useStack } from './harness.ts';

const use = useStack();
const tablesOf = (dataset) => copyOfTables(use.lake, `tables/${dataset}/`);

/** Runs the same files through the functions and on this machine, and holds one to the other. */
async function expectSameAsLocal(job, sample, manifest = {}) {
  const inputs = [await putFiles(use.lake, manifest.name ?? job, sample.files)];
  const request = { inputs, format: 'both', options: sample.options, ...manifest };
  const report = await drop(use.stack, request, `manifests/${job}/test.json`);

  const local = scratch();
  const folder = writeSample(scratch(), sample);
  const expected = await runHere({
    ...request,
    job,
    inputs: [folder],
    name: report.dataset,
    layout: undefined,
    lake: local,
  });
  expect(report).toMatchObject({ job, status: 'complete', files: expected.files, rows: expected.rows });
  expect(report.headline).toEqual(expected.headline);
  expect(tableHashes(local)).not.toEqual({});
  expect(tableHashes(await tablesOf(report.dataset))).toEqual(tableHashes(local));
  expect(await use.lake.list('work/')).toEqual([]);
}

const sampleOf = async (job, scale, seed = 1) => (await import(`../../lib/samples/${job}.ts`)).default({ seed, scale });

async function smallSample(job) {
  const { files, options } = await sampleOf(job, 0.01);
  return { files: files.slice(0, 4), options };
}

describe('from a manifest in S3, the built functions give the bytes that a laptop gives', () => {
  test.each(JOB_NAMES)('%s', async (job) => expectSameAsLocal(job, await smallSample(job)));

  test('with packed partials', async () => {
    await expectSameAsLocal('country-tone', await smallSample('country-tone'), { name: 'packed', layout: 'packed' });
  });

  test('for a snapshot that spills to the lake, and for the one that replaces it', async () => {
    const calls = recordCalls(use.stack);
    for (const seed of [1, 2])
      await expectSameAsLocal('user-activity', await sampleOf('user-activity', 0.1, seed), { name: 'again' });
    expect(calls.filter(({ method, url }) => method === 'PUT' && /work\/.*\.v\d/.test(url))).not.toEqual([]);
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

test('a month file of GDELT 1.0 loads', async () => {
  const rows = ['01', '14', '28'].map((day) => ({ SQLDATE: `200602${day}`, DATEADDED: '20130203' }));
  const files = ['200602.zip', '200603.zip'].map((name) => ({ name, bytes: zipped(events(...rows)) }));
  const inputs = [await putFiles(use.lake, 'months', files)];
  const report = await drop(use.stack, { name: 'month', inputs, from: '2006-02', to: '2006-02' });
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
  await runHere({ ...manifest, inputs: [writeSample(scratch(), { files: [other, files[1]] })], lake: local });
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
