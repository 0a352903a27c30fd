import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { commandOn, copyOfTables, useStack } from '../aws/harness.ts';
import { counted } from '../cli/files.ts';
import { fanlake, scratch, startFanlake } from '../support/cli.ts';
import { tableHashes } from '../support/tables.ts';
import { cleanHashes, eventsFrom, newLake } from './harness.ts';

const slotOf = (day) => `202403${day}000000.export.CSV`;

async function lakeOf(job, days) {
  const lake = await newLake(job);
  const files = days.map((day) => lake.write(slotOf(day), eventsFrom(day * 10, day * 10 + 7, `202403${day}`)));
  await lake.load(files);
  return { ...lake, files };
}

test('forget and drop need --yes, take a path that is gone, and check exits 3 until repaired', async () => {
  const { lake, files, folder, hashes } = await lakeOf('country-tone', [11, 12]);
  const dataset = (...args) => fanlake(['dataset', ...args, '--lake', lake], { cwd: folder });
  const before = hashes();
  renameSync(files[0], join(scratch(), 'gone'));
  const asked = await dataset('forget', 'country-tone', `./${slotOf(11)}`);
  expect([asked.code, asked.stderr, hashes()]).toEqual([
    2,
    expect.stringMatching(/1 file with 8 rows.*--yes/s),
    before,
  ]);
  expect((await dataset('forget', 'country-tone', `./${slotOf(11)}`, '--yes')).code).toBe(0);
  expect(JSON.parse((await dataset('list', '--output', 'json')).stdout)).toMatchObject([
    { dataset: 'country-tone', job: 'country-tone', days: 1, files: 1 },
  ]);

  rmSync(join(lake, 'tables/country-tone/pairs'), { recursive: true });
  expect((await dataset('check', 'country-tone')).code).toBe(3);
  expect((await dataset('check', 'country-tone', '--repair')).code).toBe(0);
  expect(hashes()).toEqual(await cleanHashes('country-tone', files[1]));
  expect([
    (await dataset('drop', 'country-tone')).code,
    (await dataset('drop', 'country-tone', '--yes')).code,
    hashes(),
  ]).toEqual([2, 0, {}]);
  expect(await dataset('files', 'country-tone')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no dataset'),
  });
});

test('a rebuild that is killed shows only old or new parts, and ends when given again', async () => {
  const first = await lakeOf('events', [11, 12, 13, 14, 15, 16]);
  const [old, wanted] = [first.hashes(), await cleanHashes('events', first.files, { options: { columns: 'all' } })];
  const lake = scratch();
  cpSync(first.lake, lake, { recursive: true });
  const args = ['dataset', 'rebuild', 'events', '--columns', 'all', '--lake', lake];
  const { child, ended } = startFanlake(args);
  const isUnderWay = () => Object.entries(tableHashes(lake)).some(([path, hash]) => hash !== old[path]);
  while (child.exitCode === null && !isUnderWay()) await sleep(1);
  child.kill('SIGKILL');
  await ended;
  for (const [path, hash] of Object.entries(tableHashes(lake))) expect([old[path], wanted[path]]).toContain(hash);
  expect((await fanlake(args)).code).toBe(0);
  expect(tableHashes(lake)).toEqual(wanted);
});

describe('with a stack', () => {
  const use = useStack();

  async function command(...args) {
    const result = await commandOn(use, args);
    expect(result.code, result.stderr).toBe(0);
    return result.stdout;
  }
  const STACK = ['--stack', 'fanlake'];

  test('a dataset goes there, is added to, forgotten from and rebuilt, comes back, and is dropped', async () => {
    const { lake, files, write, load, hashes } = await lakeOf('events', [11, 12]);
    const third = write(slotOf(13), eventsFrom(130, 137, '20240313'));
    await command('dataset', 'copy', 'events', '--lake', lake, '--to-stack', 'fanlake');
    const report = JSON.parse(await command('run', 'events', ...files, third, '--json', ...STACK));
    expect(report.files).toEqual(counted({ loaded: 1, unchanged: 2 }));
    expect(JSON.parse(await command('status', report.manifest, '--wait', '--json', ...STACK)).run).toBe(report.run);

    await command('dataset', 'forget', 'events', slotOf(11), '--yes', ...STACK);
    await command('dataset', 'rebuild', 'events', '--columns', 'all', ...STACK);
    const clean = await cleanHashes('events', [files[1], third], { options: { columns: 'all' } });
    expect(tableHashes(await copyOfTables(use.lake))).toEqual(clean);
    const bucket = use.lake.addressOf('').replace(/\/$/, '');
    expect(await command('dataset', 'list', '--lake', bucket)).toMatch(/^events,,,2024-03-12,2024-03-13,2,/m);

    await command('dataset', 'copy', 'events', ...STACK, '--to-lake', lake);
    expect([(await load(third)).files, hashes()]).toEqual([counted({ unchanged: 1 }), clean]);
    await command('dataset', 'drop', 'events', '--yes', ...STACK);
    expect([await use.lake.list('tables/'), await use.lake.list('store/events/')]).toEqual([[], []]);
  });
});
