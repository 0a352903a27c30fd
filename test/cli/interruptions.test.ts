import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../lib/contracts/sample.ts';
import news from '../../lib/samples/country-tone.ts';
import logs from '../../lib/samples/crawler-logs.ts';
import { CLI, fanlake, runJob, scratch, startFanlake } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { tableHashes } from '../support/tables.ts';
import { writeSample } from './files.ts';

const SAMPLES = {
  'country-tone': () => news({ seed: 3, scale: 0.16 }),
  events: () => news({ seed: 3, scale: 0.02 }),
  'crawler-logs': () => logs({ seed: 3, scale: 0.05 }),
};

const root = mkdtempSync(join(tmpdir(), 'fanlake-'));
const cleanRuns = new Map();

afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A job's arguments, and what an undisturbed run of them gives. */
async function cleanRun(job) {
  if (cleanRuns.has(job)) return cleanRuns.get(job);
  const folder = writeSample(join(root, job), SAMPLES[job]());
  const args = [job, folder, '--format', 'both', '--workers', '2'];
  const statusOfNextRun = async (lake) => (await runHere({ job, inputs: [folder], format: 'both', lake })).status;
  const lake = scratch();
  const { report } = await runJob(lake, args);
  expect(report.status).toBe('complete');
  cleanRuns.set(job, { args, statusOfNextRun, hashes: tableHashes(lake), milliseconds: report.seconds * 1000 });
  return cleanRuns.get(job);
}

/** Sends a signal some time after a path has appeared in the lake, unless the command has ended by then. */
async function interrupt(lake, args, { signal, after, delay = 0 }) {
  const { child, ended } = startFanlake(['run', ...args, '--lake', lake]);
  while (child.exitCode === null && !existsSync(join(lake, after))) await sleep(1);
  await sleep(delay);
  child.kill(signal);
  return ended;
}

describe.each(Object.keys(SAMPLES))('%s', (job) => {
  test('gives the same bytes after kill -9 at any moment, and shows only whole parts meanwhile', async () => {
    const { args, statusOfNextRun, hashes, milliseconds } = await cleanRun(job);
    const random = seededRandom(11);
    let killed = 0;
    for (const after of ['.fanlake', 'work', 'work', 'work', 'tables']) {
      const lake = scratch();
      const delay = after === 'work' ? random() * milliseconds : 0;
      if ((await interrupt(lake, args, { signal: 'SIGKILL', after, delay })).signal) killed++;
      expect(hashes).toMatchObject(tableHashes(lake));
      expect(await statusOfNextRun(lake)).toBe('complete');
      expect(tableHashes(lake)).toEqual(hashes);
      expect([existsSync(join(lake, 'work')), readdirSync(join(lake, '.fanlake/drafts'))]).toEqual([false, []]);
    }
    expect(killed).toBeGreaterThan(0);
  });

  test('succeeds three times at once on one lake', async () => {
    const { args, hashes } = await cleanRun(job);
    const lake = scratch();
    const results = await Promise.all([1, 2, 3].map(() => runJob(lake, args)));
    expect(results.map(({ code, stderr }) => [code, stderr])).toEqual(Array(3).fill([0, '']));
    expect(tableHashes(lake)).toEqual(hashes);
  });
});

test('Ctrl-C stops at once, and status tells of the run', async () => {
  const { args, hashes } = await cleanRun('country-tone');
  const lake = scratch();
  const { signal, stderr } = await interrupt(lake, args, { signal: 'SIGINT', after: 'work' });
  expect([signal, stderr]).toEqual(['SIGINT', expect.stringContaining('The same command goes on from here')]);
  const [run] = JSON.parse((await fanlake(['status', '--json', '--lake', lake])).stdout);
  expect(run).toMatchObject({ status: 'failed', error: expect.stringContaining('stopped before its end') });
  expect((await runJob(lake, args)).code).toBe(0);
  expect(tableHashes(lake)).toEqual(hashes);
});

test('what a killed run committed is published by the next, whatever its input', async () => {
  const { args, hashes } = await cleanRun('country-tone');
  const lake = scratch();
  await interrupt(lake, args, { signal: 'SIGKILL', after: 'tables' });
  await runHere({ inputs: [casePath('odd-rows')], lake });
  expect(tableHashes(lake)).toMatchObject(hashes);
});

// A limit on the size of files fails writes as a full disk does, and needs no privileges.
test.skipIf(process.platform === 'win32').each([100, 250, 400])(
  'a disk that is full at %i KB gives a clear error, and the next run the right bytes',
  async (kilobytes) => {
    const { args, statusOfNextRun, hashes } = await cleanRun('country-tone');
    const lake = scratch();
    const command = [
      `ulimit -f ${kilobytes} && exec "$@"`,
      'bash',
      process.execPath,
      CLI,
      'run',
      ...args,
      '--lake',
      lake,
    ];
    const { status, stdout, stderr } = spawnSync('bash', ['-c', ...command], { encoding: 'utf8' });
    expect(status).toBe(1);
    expect(stdout + stderr).toContain('Check its free space');
    expect(stdout + stderr).not.toMatch(/^\s+at /m);
    expect(hashes).toMatchObject(tableHashes(lake));
    expect(await statusOfNextRun(lake)).toBe('complete');
    expect(tableHashes(lake)).toEqual(hashes);
  },
);
