import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';
import { casePath, describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { duckdb, expectRowsLike, readTable, tableHashes } from '../support/tables.ts';
import { counted, events, writeFile } from './files.ts';

describeRealData('fanlake run on real GDELT files', () => {
  test.each([
    ['gdelt', 'country-tone', 29_317],
    ['gdelt-v1', 'country-tone-v1', 100],
  ])('publishes the expected pairs for %s in both formats', async (folder, expected, rows) => {
    const lake = scratch();
    const { code, report } = await runJob(lake, ['country-tone', realPath(`data/${folder}`), '--format', 'both']);
    expect([code, report.status, report.rows.read]).toEqual([0, 'complete', rows]);
    for (const format of ['parquet', 'csv']) {
      expectRowsLike(await readTable(lake, 'country-tone/pairs', format), realPath(`expected/${expected}.pairs.csv`));
    }
  });
});

describe('fanlake run', () => {
  test('accounts for every odd row, and names the rejected ones by file and line', async () => {
    const lake = scratch();
    const { code, report } = await runJob(lake, ['country-tone', casePath('odd-rows')]);
    expect(code).toBe(0);
    expect(report.rows).toEqual({
      read: 10,
      kept: 5,
      skipped: { duplicate: 1, no_country_pair: 1 },
      rejected: { bad_number: 1, bad_date: 1, column_count: 1 },
      repaired: { year_1920: 1 },
    });
    expect(report.rejected_samples.map(({ file, line }) => [file, line])).toEqual(
      [7, 8, 9].map((line) => [casePath('odd-rows/20200101001500.export.CSV'), line]),
    );
    expectRowsLike(await readTable(lake, 'country-tone/pairs'), casePath('expected/odd-rows.pairs.csv'));
    expect(JSON.parse(readFileSync(join(lake, 'runs', report.run, 'report.json'), 'utf8'))).toEqual(report);
  });

  test('lets a broken file cost only itself', async () => {
    const lake = scratch();
    const { code, report, stderr } = await runJob(lake, ['country-tone', casePath('bad-files')]);
    expect([code, report.status, stderr]).toEqual([3, 'partial', '']);
    expect(report.files).toEqual(counted({ loaded: 1, empty: 1, failed: 2 }));
    expect(report.problems.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^20240301003000\S+ is an HTML page/),
      expect.stringMatching(/^20240301004500\S+ .*cut/),
    ]);
    expectRowsLike(await readTable(lake, 'country-tone/pairs'), casePath('expected/bad-files.pairs.csv'));
    expect(await readTable(lake, 'country-tone/coverage')).toEqual([
      {
        day: '2024-03-01',
        feed: 'english',
        kind: 'export',
        expected: '96',
        loaded: '1',
        empty: '1',
        missing: '0',
        failed: '2',
        unlisted: '92',
      },
    ]);
  });

  test('publishes typed Parquet, and leaves nothing else behind', async () => {
    const lake = scratch();
    await runJob(lake, ['country-tone', casePath('bad-files')]);
    const part = 'country-tone/pairs/parquet/dt=2024-03-01/part-0.parquet';
    expect(Object.keys(tableHashes(lake))).toEqual([part.replace('pairs', 'coverage'), part]);
    expect(readdirSync(lake).sort()).toEqual(['.fanlake', 'runs', 'store', 'tables']);
    const columns = await duckdb('DESCRIBE FROM read_parquet($1, hive_partitioning = false)', [
      join(lake, 'tables', part),
    ]);
    expect(columns.map((column) => column.column_type).join()).toBe(
      'DATE,VARCHAR,VARCHAR,BIGINT,BIGINT,DOUBLE,DOUBLE,BIGINT',
    );
  });

  test('fails a file whole when more than half of its rows are rejected', async () => {
    const [lake, folder] = [scratch(), scratch()];
    writeFile(folder, '20240301000000.export.CSV', events({}, { AvgTone: 'x' }));
    writeFile(folder, '20240301001500.export.CSV', events({}, { AvgTone: 'x' }, { AvgTone: 'y' }));
    const { report } = await runJob(lake, ['country-tone', folder]);
    expect(report.files).toEqual(counted({ loaded: 1, failed: 1 }));
    expect(report.problems[0].reason).toContain('2 of its 3 rows rejected (2 bad_number), the first at line 2');
    expect(await readTable(lake, 'country-tone/pairs')).toMatchObject([{ events: '1' }]);
  });

  test.each([
    ['a file that does not exist', (folder) => join(folder, '20240301003000.export.CSV'), 'No file could be loaded'],
    ['a folder with nothing to read', (folder) => folder, 'No'],
    ['an error page', (folder) => writeFile(folder, '20240301000000.export.CSV.zip', '<html>404</html>'), 'No file'],
  ])('exits 1 and leaves the tables alone for %s', async (_, inputIn, error) => {
    const lake = scratch();
    await runHere({ inputs: [casePath('bad-files')], lake });
    const before = tableHashes(lake);
    const { code, report, stderr } = await runJob(lake, ['country-tone', inputIn(scratch())]);
    expect([code, report.status]).toEqual([1, 'failed']);
    expect(stderr).toContain(error);
    expect(tableHashes(lake)).toEqual(before);
  });

  test('names the days that it looked for when it finds no file', async () => {
    const { report } = await runJob(scratch(), ['user-activity', casePath('user-activity'), '--day', '2024-03-01']);
    expect(report.error).toContain('a file named for 2024-02-28 or 2024-02-29');
  });

  test('gives the same bytes in any time zone, with any number of workers and in either layout', async () => {
    const [first, second] = [scratch(), scratch()];
    const args = ['country-tone', casePath('odd-rows'), casePath('bad-files'), '--format', 'both'];
    await runJob(first, [...args, '--workers', '1'], { env: { TZ: 'Pacific/Kiritimati' } });
    await runJob(second, [...args, '--workers', '3', '--layout', 'items'], { env: { TZ: 'America/Adak' } });
    expect(Object.keys(tableHashes(first))).toHaveLength(10);
    expect(tableHashes(second)).toEqual(tableHashes(first));
  });

  test('prints a report for people, in which a file cannot move the cursor', async () => {
    const [lake, folder] = [scratch(), scratch()];
    writeFile(folder, '20240301000000.export.CSV', `${events({}, {})}\x1b[2Jbroken\n`);
    const { stdout } = await fanlake(['run', 'country-tone', folder, '--lake', lake]);
    expect(stdout).toMatch(/^country-tone: complete in .*\n {2}Files +1 listed: 1 loaded\n {2}Rows +3 read, 2 kept/);
    expect(stdout).toContain(':3 column_count: \ufffd[2Jbroken');
  });

  test('writes nothing on a dry run, and knows what is loaded already', async () => {
    const lake = join(scratch(), 'lake');
    const args = ['country-tone', casePath('bad-files')];
    expect((await runJob(lake, [...args, '--dry-run'])).report.files).toMatchObject({ listed: 4, to_read: 4 });
    expect(existsSync(lake)).toBe(false);
    await runHere({ inputs: [casePath('bad-files')], lake });
    const { report } = await runJob(lake, [...args, '--dry-run']);
    expect(report.files).toMatchObject({ listed: 4, unchanged: 2, to_read: 2 });
    expect(report.estimated_cost_usd).toBeGreaterThan(0);
  });

  test('says so when the lake cannot be written', async () => {
    const lake = writeFile(scratch(), 'a-file', '');
    const { code, stderr } = await runJob(lake, ['country-tone', casePath('odd-rows')]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^fanlake: The lake .* cannot be used: [^\n]*\n$/);
  });
});

test('a repeated --drop leaves out the columns of each', async () => {
  const lake = scratch();
  await runJob(lake, ['user-activity', casePath('user-activity'), '--drop', 'email,phone', '--drop', 'birth_date']);
  const columns = Object.keys((await readTable(lake, 'user-activity/cleaned'))[0]);
  expect(['email', 'phone', 'birth_date', 'unique_id'].filter((name) => columns.includes(name))).toEqual(['unique_id']);
});

test('a run with no files names the days that it kept to, and says so when GDELT lists none', async () => {
  const server = await startGdeltServer();
  onTestFinished(server.close);
  const errorOf = async (...args) =>
    (await runJob(scratch(), ['country-tone', '--from', '2014', '--to', '2014', ...args])).report.error;
  expect(await errorOf(casePath('odd-rows'))).toMatch(/^No input holds .* within --from 2014\S* --to 2014/);
  expect(await errorOf('--source', server.url)).toMatch(/^GDELT lists no file within --from 2014.* 2015-02-18/);
});

describe('wrong usage', () => {
  const input = casePath('odd-rows');
  test.each([
    [['run', 'tone', input], 'Choose one of: country-tone'],
    [['run', 'country-tone'], '--from'],
    [['run', 'country-tone', input, '--format', 'xlsx'], 'parquet, csv, both'],
    [['run', 'country-tone', input, '--from', '2019-13'], '2019-13'],
    [['run', 'country-tone', input, '--name', '../outside'], 'cannot name a dataset'],
    [['run', 'country-tone', input, '--radius-km', '5'], "unknown option '--radius-km'"],
    [['run', 'country-tone', input, '--lake', 'a', '--stack', 'b'], 'either --lake or --stack'],
    [['run', 'tsunami-alert', input], '--at'],
    [['status', 'nothing'], 'There is no run "nothing"'],
    [['retry'], 'There is no run'],
    [['rnu'], 'Did you mean run?'],
  ])('%j exits 2, says what to type and writes nothing', async (args, hint) => {
    const cwd = scratch();
    const { code, stdout, stderr } = await fanlake(args, { cwd });
    expect([code, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
    expect(stderr).toContain(hint);
  });

  test("run --help shows examples, every job and the jobs' own flags", async () => {
    const { code, stdout } = await fanlake(['run', '--help']);
    expect(code).toBe(0);
    for (const word of ['Examples:', '--epicentre', '--drop', ...JOB_NAMES]) expect(stdout).toContain(word);
  });
});
