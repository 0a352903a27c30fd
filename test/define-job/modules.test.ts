import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { moduleRevision } from '../../lib/define-job/revision.ts';
import { runJob, scratch } from '../support/cli.ts';
import { writeFiles } from '../support/saved-files.ts';
import { readTable } from '../support/tables.ts';

const inRepository = (path) => resolve(import.meta.dirname, '../..', path);
const valuesIn = async (lake, table) => (await readTable(lake, table)).map(Object.values);

test('rows and entries have the types that follow from a definition', () => {
  const args = [inRepository('node_modules/typescript/bin/tsc'), '--project', inRepository('test/define-job/types')];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
});

test('daily-sales runs in a folder where fanlake is not installed', async () => {
  const [folder, lake] = [scratch(), scratch()];
  copyFileSync(inRepository('examples/daily-sales.mjs'), join(folder, 'my-job.mjs'));
  const sales = inRepository('examples/synthetic-sales.csv');
  const { code, stderr, report } = await runJob(lake, ['./my-job.mjs', sales, '--decimal', 'point'], { cwd: folder });
  expect(code, stderr).toBe(0);
  expect(report.rows).toMatchObject({ read: 6, kept: 4, skipped: { refund: 1 }, rejected: { incomplete: 1 } });
  expect(await valuesIn(lake, 'daily-sales/sales')).toEqual([
    ['2024-03-04', 'Harbour', '2', 21, 12, 8.25],
    ['2024-03-04', 'Market Square, east', '1', 6.75, 6.75, 2.25],
    ['2024-03-05', 'Harbour', '1', 6, 6, 1.5],
  ]);
});

test('daily-deliveries adds each run to the last', async () => {
  const [lake, job] = [scratch(), inRepository('examples/daily-deliveries.mjs')];
  for (const day of ['2024-03-05', '2024-03-04']) {
    const { code, stderr } = await runJob(lake, [job, inRepository(`examples/synthetic-deliveries/${day}.csv`)]);
    expect(code, stderr).toBe(0);
  }
  expect(await valuesIn(lake, 'daily-deliveries/depots')).toEqual([
    ['2024-03-04', 'East', '128', '2', '0', expect.stringContaining('2024-03-04 17:45')],
    ['2024-03-04', 'West', '47', '1', '0', expect.stringContaining('2024-03-04 15:05')],
    ['2024-03-05', 'East', '58', '1', '1', expect.stringContaining('2024-03-06 00:20')],
    ['2024-03-05', 'West', '44', '1', '0', expect.stringContaining('2024-03-05 14:50')],
  ]);
});

test('clean-clicks makes rows of JSON Lines', async () => {
  const lake = scratch();
  const { report } = await runJob(lake, ['clean-clicks.ts', 'synthetic-clicks.jsonl'], {
    cwd: inRepository('examples'),
  });
  expect(report.rows).toMatchObject({ read: 5, kept: 2, skipped: { bot: 1, duplicate: 1 }, rejected: { bad_json: 1 } });
  expect(await valuesIn(lake, 'clean-clicks/clicks')).toEqual([
    ['c1', expect.stringContaining('09:12:00'), '7', '/'],
    ['c2', expect.stringContaining('09:12:41'), '7', '/prices'],
  ]);
});

test('a TypeScript module imports others, prints to stderr, and is named by line when it throws', async () => {
  const cwd = writeFiles(scratch(), {
    'kinds.ts': 'export enum Kind { Good = "good" }',
    'job.ts': `import { defineJob } from 'fanlake';
      import { Kind } from './kinds.js';
      interface Unused {
        shiftsTheLines: true;
      }
      console.log('loading');
      export default defineJob({
        name: 'own', table: 'lines', input: 'lines', columns: { line: 'text' },
        map(line: string) {
          process.stdout.write('saw ' + line);
          if (line !== Kind.Good) throw new Error('No good.');
          return { line };
        },
      });`,
    'a.txt': 'good\n',
    'b.txt': 'good\nbad\n',
  });
  const { code, stderr, report } = await runJob(scratch(), ['job.ts', 'a.txt', 'b.txt', '--workers', '2'], { cwd });
  expect([code, stderr]).toEqual([3, expect.stringMatching(/loading.*saw bad/s)]);
  expect(report.problems[0].reason).toContain('made the job throw at line 2: No good (job.ts:11)');
});

test('a module that exits fails only its file, however small the run', async () => {
  const cwd = writeFiles(scratch(), {
    'job.mjs': `import { defineJob } from 'fanlake';
      const map = (line) => (line === 'bad' ? process.exit(0) : { line });
      export default defineJob({ name: 'own', table: 'lines', input: 'lines', columns: { line: 'text' }, map });`,
    'a.txt': 'good\n',
    'b.txt': 'bad\n',
  });
  const { code, report } = await runJob(scratch(), ['job.mjs', 'a.txt', 'b.txt'], { cwd });
  expect([code, report.files]).toMatchObject([3, { loaded: 1, failed: 1 }]);
});

test("a module's revision changes with all that it imports, and not with its folder", () => {
  const files = {
    'job.ts': "import { net } from './tax.js';\n// import './gone.js';",
    'tax.ts': "import './job.ts';\nimport rates from './rates.json' with { type: 'json' };",
    'rates.json': '[20]',
  };
  const revision = (change) => moduleRevision(join(writeFiles(scratch(), { ...files, ...change }), 'job.ts'));
  expect(revision({ 'other.ts': '' })).toBe(revision({}));
  expect(revision({ 'rates.json': '[21]' })).not.toBe(revision({}));
});

test.each([
  ['\n\nconst = 1;', /Expected identifier.*\(job.mjs:3\)/],
  ["import { defineJob } from 'fanlake';\nexport default defineJob({});", /defineJob needs a name.*\(job.mjs:2\)/],
])('a module that cannot be loaded is named by line', async (source, message) => {
  const cwd = writeFiles(scratch(), { 'job.mjs': source });
  const { status, stderr } = spawnSync(process.execPath, [inRepository('dist/cli.js'), 'run', 'job.mjs'], { cwd });
  expect([status, String(stderr)]).toEqual([2, expect.stringMatching(message)]);
});
