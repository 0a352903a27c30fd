import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesOf, summariesOf } from '../../lib/datasets/contents.ts';
import { requireDataset } from '../../lib/datasets/site.ts';
import { counted } from '../cli/files.ts';
import { eventsFrom, FIRST, loaded, newLake, sessions } from './harness.ts';

test('files lists what a dataset holds and what it lacks', async () => {
  const lake = await loaded();
  await lake.load([lake.files[0], lake.write('20240301001500.export.CSV', '<html>Busy</html>')]);
  const { services } = lake.site;
  const files = await filesOf(lake.name, await requireDataset(lake.name, services), services);
  expect(files.map(({ outcome, rows }) => `${outcome} ${rows}`)).toEqual([
    'loaded 10',
    'failed 0',
    'loaded 10',
    'loaded 7',
  ]);
});

test('files shows where a folder has moved to, and not where a copy lies', async () => {
  const lake = await newLake();
  const names = [FIRST, 'export.csv'];
  await lake.load(names.map((name, at) => lake.write(`in/${name}`, eventsFrom(10 * at + 1, 10 * at + 5))));
  renameSync(join(lake.folder, 'in'), join(lake.folder, 'moved'));
  expect((await lake.load(lake.folder)).files).toEqual(counted({ unchanged: 2 }));
  await lake.load(lake.write('sent/export.csv', eventsFrom(11, 15)));
  const { services } = lake.site;
  const files = await filesOf(lake.name, await requireDataset(lake.name, services), services);
  expect(files.map(({ file }) => file)).toEqual(names.map((name) => join(lake.folder, 'moved', name)));
});

test("list shows the flags of a snapshot's runs", async () => {
  const lake = await newLake('user-activity');
  const { services } = lake.site;
  const settingsAfter = async (options) => {
    await lake.load(lake.write('batch_2024-09-15.csv', sessions(1, '2024-09-15')), { options });
    return (await summariesOf(services.lake, services))[0].settings;
  };
  expect(await settingsAfter({ day: '2024-09-16', drop: 'iban' })).toBe('--drop iban');
  expect(await settingsAfter({ day: '2024-09-17' })).toBe('--drop iban; none');
  expect(await settingsAfter({})).toBeNull();
});
