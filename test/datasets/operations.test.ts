import { readdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { readCoverage, sameRows } from '../../lib/cli/published.ts';
import { checkDataset, repairDataset } from '../../lib/datasets/check.ts';
import { summariesOf } from '../../lib/datasets/contents.ts';
import { copyDataset } from '../../lib/datasets/copy.ts';
import { dropDataset } from '../../lib/datasets/drop.ts';
import { planForgetting } from '../../lib/datasets/forget.ts';
import { mergeReports } from '../../lib/datasets/merge-reports.ts';
import { rebuildDataset } from '../../lib/datasets/rebuild.ts';
import { startAgain } from '../../lib/datasets/start-again.ts';
import { counted, writeFile, zipped } from '../cli/files.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';
import { duckdb } from '../support/tables.ts';
import { everythingIn } from '../support/text-jobs.ts';
import {
  byName,
  cleanHashes,
  eventCount,
  eventsFrom,
  FIRST,
  hosts,
  loaded,
  newLake,
  SECOND,
  sessions,
} from './harness.ts';

const gdelt = await startGdeltServer([
  { name: `${FIRST}.zip`, bytes: zipped(eventsFrom(1, 10)) },
  { name: `${SECOND}.zip`, bytes: zipped(eventsFrom(11, 20, '20240302')) },
]);
hosts.push(gdelt.host);
afterAll(gdelt.close);
const FEED = { from: '2024-03-01', to: '2024-03-03', source: gdelt.url };

const forget = async ({ name, site }, choice) => (await planForgetting(name, choice, site)).perform();
const check = async ({ name, site }) => (await checkDataset(name, site, sameRows)).differences;

describe('forget', () => {
  test.each(['country-tone', 'events'])('ends in a clean run of the rest, with what the file hid: %s', async (job) => {
    const lake = await loaded(job);
    rmSync(lake.files[0]);
    await forget(lake, byName(lake.files[0]));
    expect(lake.hashes()).toEqual(await cleanHashes(job, lake.files.slice(1)));
    expect(await check(lake)).toEqual([]);
    await lake.load(lake.write(FIRST, eventsFrom(1, 10)));
    expect(lake.hashes()).toEqual(await cleanHashes(job, lake.files));
  });

  test('takes base names and days, gaps included, and refuses a name that it does not know', async () => {
    const lake = await newLake();
    await lake.load([], FEED);
    await lake.load(lake.write('export.csv', eventsFrom(31, 33)));
    await expect(forget(lake, byName('other.csv'))).rejects.toThrow('has no file other.csv');
    await forget(lake, { ...byName('export.csv'), first: '2024-03-02' });
    expect(lake.hashes()).toEqual(await cleanHashes('country-tone', [], { ...FEED, to: '2024-03-01' }));
  });

  test('runs a snapshot again without the file, unless another of its files is gone', async () => {
    const lake = await newLake('user-activity');
    const files = [1, 2, 3].map((seed) => lake.write(`${seed}.csv`, sessions(seed, '2024-09-15')));
    await lake.load(lake.folder, { options: { year: '2024' } });
    await forget(lake, byName('1.csv'));
    const clean = await cleanHashes('user-activity', files.slice(1), { options: { year: '2024' } });
    expect(lake.hashes()).toEqual(clean);
    truncateSync(files[2], 500);
    await expect(rebuildDataset(lake.name, {}, lake.site)).rejects.toThrow('3.csv is shorter');
    rmSync(files[2]);
    await expect(forget(lake, byName('2.csv'))).rejects.toThrow('3.csv is no longer there');
    expect(lake.hashes()).toEqual(clean);
  });
});

describe('drop', () => {
  test('leaves no row in the lake and no other dataset changed, and frees the name for any job', async () => {
    const lake = await loaded();
    await lake.load(lake.files[0], { name: 'country-tone-2' });
    await lake.load(lake.write('odd.csv', `${eventsFrom(41, 43)}a private line\n`));
    const others = Object.entries(lake.hashes()).filter(([path]) => path.startsWith('country-tone-2'));
    expect(everythingIn(lake.lake)).toContain('a private line');
    await dropDataset('country-tone', lake.site);
    expect(everythingIn(lake.lake)).not.toContain('a private line');
    expect(Object.entries(lake.hashes())).toEqual(others);
    expect(await check({ ...lake, name: 'country-tone-2' })).toEqual([]);
    expect((await summariesOf(lake.site.services.lake, lake.site.services)).map(({ dataset }) => dataset)).toEqual([
      'country-tone-2',
    ]);

    const next = await newLake('events', lake.lake);
    expect((await next.load(lake.files[1], { name: 'country-tone' })).files).toEqual(counted({ loaded: 1 }));
    expect(next.hashes()).toEqual({
      ...(await cleanHashes('events', lake.files[1], { name: 'country-tone' })),
      ...Object.fromEntries(others),
    });
  });
});

describe('tables that were changed by hand', () => {
  const part = ({ lake }, day) => join(lake, `tables/country-tone/pairs/parquet/dt=${day}/part-0.parquet`);

  test('are restored whole by a run of any file, which says so', async () => {
    const lake = await loaded();
    const before = lake.hashes();
    rmSync(join(lake.lake, 'tables'), { recursive: true });
    expect((await lake.load(lake.files[1])).warnings).toMatchObject([{ kind: 'restored' }]);
    expect(lake.hashes()).toEqual(before);
    for (const folder of ['tables', 'store']) rmSync(join(lake.lake, folder), { recursive: true });
    await lake.load(lake.files[1]);
    expect(lake.hashes()).toEqual(before);
    truncateSync(part(lake, '2023-03-01'), 100);
    await lake.load(lake.files[1]);
    expect(lake.hashes()).toEqual(before);
  });

  test('are found by check, and mended by repair', async () => {
    const lake = await loaded();
    const before = lake.hashes();
    const other = readFileSync(part(lake, '2023-03-01'));
    rmSync(part(lake, '2023-03-01'));
    for (const day of ['2024-03-02', '2020-01-01']) writeFile('/', part(lake, day), other);
    const differences = await check(lake);
    expect(differences.map(({ part, problem }) => `${/dt=(.*)\//.exec(part)[1]} ${problem}`)).toEqual([
      '2023-03-01 missing',
      '2024-03-02 differs',
      '2020-01-01 extra',
    ]);
    await repairDataset(lake.name, differences, lake.site);
    expect(lake.hashes()).toEqual(before);
  });

  test('pass the check when only their encoding differs', async () => {
    const lake = await loaded();
    const file = part(lake, '2024-03-01');
    await duckdb(
      `CREATE OR REPLACE TEMP TABLE again AS FROM read_parquet('${file}', hive_partitioning = false); COPY again TO '${file}'`,
    );
    expect(await check(lake)).toEqual([]);
  });

  test('cannot be repaired when their partials are gone too, but rebuilt', async () => {
    const lake = await loaded();
    const { state } = lake.site.services;
    for await (const items of state.scan('country-tone#2024-03-02')) await state.remove(items);
    expect(await check(lake)).toEqual([{ part: '2024-03-02', problem: 'lost' }]);
    await rebuildDataset(lake.name, {}, lake.site);
    expect(await check(lake)).toEqual([]);
  });

  test('are found in a snapshot too', async () => {
    const lake = await newLake('user-activity');
    await lake.load(lake.write('a.csv', sessions(1, '2024-09-15')));
    const before = lake.hashes();
    rmSync(join(lake.lake, 'tables/user-activity/by_ip'), { recursive: true });
    await repairDataset(lake.name, await check(lake), lake.site);
    expect(lake.hashes()).toEqual(before);
    truncateSync(join(lake.lake, 'tables', Object.keys(before)[0]), 10);
    expect(await check(lake)).toMatchObject([{ problem: 'lost' }]);
    await rebuildDataset(lake.name, {}, lake.site);
    expect(lake.hashes()).toEqual(before);
  });
});

describe('rebuild', () => {
  const ALL = { options: { columns: 'all' } };

  test('gives the bytes of a clean run with the new settings, which later runs inherit', async () => {
    const lake = await loaded('events');
    await expect(lake.load(lake.files, ALL)).rejects.toThrow('fanlake dataset rebuild events --columns all');
    await rebuildDataset('events', ALL, lake.site);
    const third = lake.write('20240303000000.export.CSV', eventsFrom(51, 55, '20240303'));
    expect((await lake.load(lake.folder)).files).toEqual(counted({ loaded: 1, unchanged: 3 }));
    expect(lake.hashes()).toEqual(await cleanHashes('events', [...lake.files, third], ALL));
    for await (const items of lake.site.services.state.scan('events#'))
      expect(items.map(({ sk }) => sk)).toEqual(['dataset']);
  });

  test.each(['country-tone', 'events'])('reports the rows of a clean run, duplicates included: %s', async (job) => {
    const [lake, clean] = [await loaded(job), await newLake(job)];
    const { rows } = mergeReports(await rebuildDataset(job, {}, lake.site));
    expect(rows).toEqual((await clean.load(lake.files)).rows);
    expect(rows.skipped.duplicate).toBe(4);
  });

  test('names a file that is gone or cut short, leaves the tables, and ends once that file is forgotten', async () => {
    const lake = await loaded('events');
    const before = lake.hashes();
    rmSync(lake.files[2]);
    lake.write(SECOND, eventsFrom(11, 12, '20240302'));
    await expect(rebuildDataset('events', ALL, lake.site)).rejects.toThrow(
      /export.CSV has fewer rows.*export.csv is neither/s,
    );
    expect(lake.hashes()).toEqual(before);
    await forget(lake, byName('export.csv', SECOND));
    await rebuildDataset('events', ALL, lake.site);
    expect(lake.hashes()).toEqual(await cleanHashes('events', lake.files[0], ALL));
  });

  test('takes downloads from raw/, or from the feed where that lacks them, and keeps the gaps', async () => {
    const lake = await newLake('events');
    await lake.load([], FEED);
    rmSync(join(lake.lake, 'raw/gdelt/2024/03/02'), { recursive: true });
    gdelt.requests.length = 0;
    await rebuildDataset('events', ALL, lake.site);
    expect(gdelt.requests).toEqual([`${SECOND}.zip`]);
    expect(lake.hashes()).toEqual(await cleanHashes('events', [], { ...FEED, ...ALL }));
  });

  test('starts again from raw/ alone when the ledger is lost, and not while a file is lacking', async () => {
    const first = await newLake();
    await first.load([], FEED);
    const before = first.hashes();
    await first.site.services.store.close();
    for (const folder of ['.fanlake', 'runs']) rmSync(join(first.lake, folder), { recursive: true });
    const raw = join(first.lake, 'raw/gdelt/2024/03/02', `${SECOND}.zip`);
    const bytes = readFileSync(raw);
    rmSync(raw);
    const lake = await newLake('country-tone', first.lake);
    const again = () =>
      startAgain(
        lake.name,
        { job: lake.name, readCoverage: () => readCoverage(lake.name, { lake: lake.lake }) },
        lake.site,
      );
    gdelt.requests.length = 0;
    await expect(again()).rejects.toThrow('2024-03-02 english export: 0 of its 1 files');
    expect((await lake.load(lake.write(FIRST, eventsFrom(1, 2)))).error).toMatch(/dataset rebuild/);
    expect(lake.hashes()).toEqual(before);
    writeFile('/', raw, bytes);
    await again();
    expect([lake.hashes(), gdelt.requests, await check(lake)]).toEqual([before, [], []]);
  });
});

describe('copy', () => {
  test('lets runs go on in the other lake, refreshes a backup, and never destroys what only that lake has', async () => {
    const [lake, other] = [await loaded(), await newLake()];
    await copyDataset(lake.name, lake.site, other.site);
    await forget(lake, byName('export.csv'));
    await copyDataset(lake.name, lake.site, other.site);
    expect(other.hashes()).toEqual(lake.hashes());

    const third = other.write('20240303000000.export.CSV', eventsFrom(51, 55, '20240303'));
    expect((await other.load([lake.files[0], third])).files).toEqual(counted({ loaded: 1, unchanged: 1 }));
    expect(await eventCount(other)).toBe(25);
    await expect(copyDataset(lake.name, lake.site, other.site)).rejects.toThrow(/20240303000000.*which this one lacks/);
    await copyDataset(lake.name, other.site, lake.site);
    expect([lake.hashes(), await check(lake)]).toEqual([other.hashes(), []]);
  });

  test.each(['tables/events/events', 'store/events/spills'])(
    'leaves a backup alone when %s is gone',
    async (folder) => {
      const [lake, other] = [await newLake('events'), await newLake('events')];
      await lake.load(lake.write(FIRST, eventsFrom(1, 4000)));
      await copyDataset(lake.name, lake.site, other.site);
      rmSync(join(lake.lake, folder), { recursive: true });
      await expect(copyDataset(lake.name, lake.site, other.site)).rejects.toThrow('fanlake dataset check events');
      expect(await check(other)).toEqual([]);
    },
  );

  test('takes the days of a snapshot along', async () => {
    const [lake, other] = [await newLake('user-activity'), await newLake('user-activity')];
    for (const day of [15, 16]) lake.write(`batch_2024-09-${day}.csv`, sessions(day, `2024-09-${day}`));
    await lake.load(lake.folder, { options: { day: '2024-09-16' } });
    await copyDataset(lake.name, lake.site, other.site);
    for (const one of [lake, other]) await one.load(lake.folder, { options: { day: '2024-09-17' } });
    expect(other.hashes()).toEqual(lake.hashes());
    await forget(other, { files: [], last: '2024-09-16' });
    expect(readdirSync(join(other.lake, 'tables/user-activity/cleaned/parquet'))).toEqual(['dt=2024-09-17']);
  });
});

test('days of a snapshot whose columns differ get a warning', async () => {
  const lake = await newLake('user-activity');
  lake.write('batch_2024-09-15.csv', sessions(1, '2024-09-15'));
  expect((await lake.load(lake.folder, { options: { day: '2024-09-16' } })).warnings).toEqual([]);
  const { warnings } = await lake.load(lake.folder, { options: { day: '2024-09-17', drop: 'iban' } });
  expect(warnings[0]).toMatchObject({ kind: 'columns_differ', message: expect.stringMatching(/2024-09-16: iban/) });
  expect((await lake.load(lake.folder)).warnings).toMatchObject([{ kind: 'replaced' }]);
});
