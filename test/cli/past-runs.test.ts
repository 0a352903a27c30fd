import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { readTable } from '../support/tables.ts';
import { counted, events, writeFile, zipped } from './files.ts';

async function retry(lake, ...args) {
  const { code, stdout, stderr } = await fanlake(['retry', ...args, '--lake', lake, '--json']);
  return { code, stderr, report: JSON.parse(stdout) };
}

test('status lists runs newest first, and shows one with its problem files', async () => {
  const lake = scratch();
  const first = await runHere({ inputs: [casePath('bad-files')], lake });
  const second = await runHere({ job: 'events', inputs: [casePath('odd-rows')], lake });
  expect((await fanlake(['status', '--lake', lake])).stdout).toMatch(
    new RegExp(`${second.run} +events +complete.*\n${first.run} +country-tone +partial +4 +1 +0 +1 +0 +2`),
  );
  const { stdout } = await fanlake(['status', first.run.slice(-6), '--lake', lake]);
  for (const { reason } of first.problems) expect(stdout).toContain(reason);
});

test('retry reads only the problem files, into the same dataset and format', async () => {
  const [lake, folder] = [scratch(), scratch()];
  const names = ['0000', '0015', '0030'].map((time) => `20240301${time}00.export.CSV.zip`);
  writeFile(folder, names[0], zipped(events({})));
  writeFile(folder, names[1], '<html>Try later</html>');
  const args = ['country-tone', ...names.map((name) => join(folder, name)), '--name', 'news', '--format', 'csv'];
  const { report } = await runJob(lake, args);
  expect(report.files).toEqual(counted({ loaded: 1, failed: 1, missing: 1 }));

  writeFile(folder, names[1], zipped(events({ GLOBALEVENTID: 2 })));
  expect(await retry(lake, report.run)).toMatchObject({
    code: 3,
    report: { files: counted({ loaded: 1, missing: 1 }) },
  });
  writeFile(folder, names[2], zipped(events({ GLOBALEVENTID: 3 })));
  expect(await retry(lake)).toMatchObject({ code: 0, report: { files: counted({ loaded: 1 }) } });
  expect(await readTable(lake, 'news/pairs', 'csv')).toMatchObject([{ events: '3' }]);
  expect(await readTable(lake, 'news/coverage', 'csv')).toMatchObject([{ loaded: '3', failed: '0', missing: '0' }]);
  expect(await retry(lake)).toMatchObject({ code: 0, stderr: expect.stringContaining('Nothing to retry') });
});

test('retry keeps to the days of the run when a missing folder has appeared', async () => {
  const [lake, folder] = [scratch(), scratch()];
  await runJob(lake, ['country-tone', join(folder, 'late'), '--from', '2024-03-01', '--to', '2024-03-01']);
  for (const day of ['01', '02']) writeFile(folder, `late/202403${day}000000.export.CSV`, events({}));
  expect(await retry(lake)).toMatchObject({ code: 0, report: { files: counted({ loaded: 1 }) } });
});

test("retry of a snapshot reads all of its files, since the tables hold one run's alone", async () => {
  const [lake, folder] = [scratch(), scratch()];
  await runJob(lake, ['crawler-logs', casePath('logs/odd.txt'), join(folder, 'late.txt')]);
  writeFile(folder, 'late.txt', readFileSync(casePath('logs/odd.txt')));
  expect(await retry(lake)).toMatchObject({ code: 0, report: { files: counted({ loaded: 2 }), rows: { kept: 12 } } });
});
