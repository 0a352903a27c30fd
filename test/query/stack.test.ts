import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { folderLake } from '../../lib/local/folder-lake.ts';
import { queryArticles, queryEvents, queryShifts, queryStories, sql } from '../../lib/query/index.ts';
import { useStack } from '../aws/harness.ts';
import { fanlake } from '../support/cli.ts';
import { lastingFolders, runSample } from '../support/small-lakes.ts';

const folder = lastingFolders();
const use = useStack();
const lake = folder();
const cache = folder();

beforeAll(async () => {
  await runSample(folder(), 'country-tone', 0.01, { lake });
  await runSample(folder(), 'tsunami-alert', 0.01, { lake, name: 'quake', format: 'csv' });
  await runSample(folder(), 'events', 0.01, { lake });
  await runSample(folder(), 'articles', 0.01, { lake });
  const local = folderLake(lake);
  for (const { path } of [...(await local.list('tables/')), ...(await local.list('runs/'))]) {
    await use.lake.write(path, [await local.read(path)]);
  }
});

const onStack = (...args) => fanlake([...args, '--stack', 'fanlake'], { env: { ...use.env, FANLAKE_CACHE: cache } });
const onFolder = (...args) => fanlake([...args, '--lake', lake]);

test.each([
  ['query', 'tone', '--country', 'France', '--by', 'month'],
  ['sql', 'FROM quake_alerts ORDER BY ALL'],
])('%s %s gives from a bucket what it gives from a folder', async (...args) => {
  const expected = await onFolder(...args);
  expect(expected.stdout.split('\n').length).toBeGreaterThan(5);
  expect(await onStack(...args)).toEqual(expected);
});

test('the other queries give from an s3:// lake what they give from a folder', async () => {
  for (const [name, value] of Object.entries({ ...use.env, FANLAKE_CACHE: cache })) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const text =
    'SELECT [actor1_country, actor2_country] AS pair FROM events_events WHERE actor1_country <> actor2_country';
  const [{ pair }] = (await sql(text, { lake })).rows;
  const bucket = use.lake.addressOf('');
  for (const query of [queryEvents, queryArticles, queryStories, queryShifts]) {
    const { columns, rows, notes } = await query({ lake, pair });
    expect(rows.length + +(query === queryShifts)).toBeGreaterThan(0);
    const elsewhere = notes.map((note) => note.replace(lake, bucket));
    expect(await query({ lake: bucket, pair })).toEqual({ columns, rows, notes: elsewhere });
  }
});

test('the dashboard of a bucket is that of a folder', async () => {
  const pageFrom = async (command) => {
    const out = join(folder(), 'page.html');
    expect(await command('dashboard', '--out', out)).toMatchObject({ code: 0, stderr: '' });
    return { ...JSON.parse(/id="page-data">(.*?)<\/script>/.exec(readFileSync(out, 'utf8'))[1]), writtenAt: '' };
  };
  expect(await pageFrom(onStack)).toEqual(await pageFrom(onFolder));
});
