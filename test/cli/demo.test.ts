import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';

test('demo runs every job on synthetic files, apart from real data, and ends with a dashboard', async () => {
  const cwd = scratch();
  const { code, stdout } = await fanlake(['demo', 'all'], { cwd });
  expect(code).toBe(0);
  for (const job of JOB_NAMES) expect(stdout).toMatch(new RegExp(`^${job}\\S*: complete .*\n +Data +synthetic`, 'm'));
  expect(stdout).toMatch(/Japan and Australia went from 2\.\d to -4\.\d.*robot goalkeeper had three arms/s);
  expect([existsSync(join(cwd, 'demo-lake/dashboard.html')), existsSync(join(cwd, 'lake'))]).toEqual([true, false]);
});

test('a snapshot is no longer synthetic once real files have replaced the samples', async () => {
  const lake = scratch();
  await fanlake(['demo', 'crawler-logs', '--lake', lake]);
  const { report } = await runJob(lake, ['crawler-logs', casePath('logs')]);
  expect([report.status, report.synthetic]).toEqual(['complete', undefined]);
});

test('demo keeps its samples out of a real dataset', async () => {
  const lake = scratch();
  await runHere({ inputs: [casePath('odd-rows')], lake });
  expect(await fanlake(['demo', '--lake', lake])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('holds real data'),
  });
});
