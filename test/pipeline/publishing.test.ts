import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import countryTone from '../../lib/jobs/country-tone/job.ts';
import { removeExpired } from '../../lib/local/embedded-state.ts';
import { openLocal } from '../../lib/local/open-local.ts';
import phones from '../../lib/samples/tsunami-alert.ts';
import { counted, events, writeFile, writeSample, zipped } from '../cli/files.ts';
import { eventLine } from '../gdelt/harness.ts';
import { runJob, scratch } from '../support/cli.ts';
import { casePath } from '../support/real-data.ts';
import { readTable, tableHashes } from '../support/tables.ts';

const FIRST = '20240301000000.export.CSV';
const SECOND = '20240301001500.export.CSV';

/** On this thread, which is many times quicker than starting the command. Flags follow the inputs. */
function load(lake, ...args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { format: { type: 'string' }, name: { type: 'string' } },
  });
  return run({ job: countryTone, lake, inputs: positionals, ...values });
}
const pairs = async (lake, format?) =>
  (await readTable(lake, 'country-tone/pairs', format)).map((row) => `${row.day} ${row.events} ${row.avg_tone}`);

async function withState(lake, action) {
  const services = openLocal(lake);
  try {
    return await action(services);
  } finally {
    await services.store.close();
  }
}

describe('a GDELT dataset', () => {
  test('that was copied without its hidden ledger is not overwritten', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, FIRST, events({}, {})));
    rmSync(join(lake, '.fanlake'), { recursive: true });
    const { code, stderr } = await runJob(lake, ['country-tone', writeFile(folder, SECOND, events({}))]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('no record of the files')]);
    expect(await pairs(lake)).toEqual(['2024-03-01 2 -1.5']);
  });

  test('counts a month of the back files once when it was unzipped beside its zip', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, '200601.csv', events({})));
    writeFile(folder, '200601.zip', zipped(events({})));
    writeFile(folder, 'other/200601.csv', events({}));
    expect((await load(lake, folder)).files).toEqual(counted({ unchanged: 1 }));
    expect(await pairs(lake)).toEqual(['2024-03-01 1 -1.5']);
  });

  test('adds the files of each run to what it holds', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, FIRST, events({ AvgTone: 1 })));
    await load(
      lake,
      writeFile(folder, SECOND, events({ GLOBALEVENTID: 9, AvgTone: 3 }, { SQLDATE: '20140301', AvgTone: 5 })),
    );
    expect(await pairs(lake)).toEqual(['2014-03-01 1 5', '2024-03-01 2 2']);
  });

  test('knows a zip, its unzipped copy and a gzip as one file', async () => {
    const [lake, folder] = [scratch(), scratch()];
    const text = events({});
    const copies = [
      writeFile(folder, `${FIRST}.zip`, zipped(text)),
      writeFile(folder, FIRST, text),
      writeFile(folder, `other/${FIRST.toLowerCase()}.gz`, gzipSync(text)),
    ];
    expect((await load(lake, folder)).files).toEqual(counted({ loaded: 1 }));
    for (const copy of copies)
      expect(await load(lake, copy)).toMatchObject({ files: counted({ unchanged: 1 }), tables: [] });
    expect(await pairs(lake)).toEqual(['2024-03-01 1 -1.5']);
  });

  test('replaces the rows of a changed file, and removes the parts and partials that it leaves', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, FIRST, events({ AvgTone: 1 }, { SQLDATE: '20230301' })), '--format', 'both');
    await load(lake, writeFile(folder, FIRST, events({ AvgTone: 7 })));
    expect(await pairs(lake)).toEqual(['2024-03-01 1 7']);
    expect(readdirSync(join(lake, 'tables/country-tone/pairs/csv'))).toEqual(['dt=2024-03-01']);
    const partials = (day) =>
      withState(lake, ({ state }) =>
        Promise.all([0, 1, 2, 3].map((shard) => state.query(`country-tone#${day}#${shard}`))),
      );
    expect((await partials('2023-03-01')).flat()).toHaveLength(0);
    expect((await partials('2024-03-01')).flat()).toHaveLength(1);
  });

  test('keeps the rows of a file whose later copy is broken', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, FIRST, events({ AvgTone: 1 })));
    writeFile(folder, FIRST, '<html>Service unavailable</html>');
    writeFile(folder, SECOND, events({ GLOBALEVENTID: 9, AvgTone: 3 }));
    expect((await load(lake, folder)).files).toEqual(counted({ loaded: 1, failed: 1 }));
    expect(await pairs(lake)).toEqual(['2024-03-01 2 2']);
  });

  test('knows a file with no slot in its name by its path', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(
      lake,
      writeFile(folder, 'a/news.csv', events({})),
      writeFile(folder, 'b/news.csv', events({ GLOBALEVENTID: 9 })),
    );
    await load(lake, writeFile(folder, 'a/news.csv', events({}, {})));
    expect(await pairs(lake)).toEqual(['2024-03-01 3 -1.5']);
  });

  test('publishes all days in a newly asked format, and keeps both formats current', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await load(lake, writeFile(folder, FIRST, events({ SQLDATE: '20230301', AvgTone: 1 })));
    await load(lake, writeFile(folder, SECOND, events({ AvgTone: 2 })), '--format', 'csv');
    await load(lake, writeFile(folder, SECOND, events({ AvgTone: 3 })));
    expect(await pairs(lake, 'csv')).toEqual(['2023-03-01 1 1', '2024-03-01 1 3']);
    expect(await pairs(lake)).toEqual(await pairs(lake, 'csv'));
  });

  test('publishes deleted tables again without reading the files', async () => {
    const lake = scratch();
    await load(lake, casePath('odd-rows'));
    const before = tableHashes(lake);
    rmSync(join(lake, 'tables'), { recursive: true });
    expect((await load(lake, casePath('odd-rows'))).files).toEqual(counted({ unchanged: 1 }));
    expect(tableHashes(lake)).toEqual(before);
  });

  test('takes GDELT 2.0 or 1.0, never both', async () => {
    const [lake, folder] = [scratch(), scratch()];
    const cells = eventLine({ DATEADDED: '20240301' }).split('\t');
    const old = writeFile(
      folder,
      '20240301.export.CSV',
      cells.filter((_, at) => ![39, 47, 55].includes(at)).join('\t'),
    );
    writeFile(folder, FIRST, events({}));
    const report = await load(lake, folder);
    expect(report.problems).toMatchObject([{ file: old, reason: expect.stringContaining('--name') }]);
    expect((await load(lake, old, '--name', 'old')).status).toBe('complete');
  });

  test('belongs to one job', async () => {
    const lake = scratch();
    await load(lake, casePath('odd-rows'));
    const { code, stderr } = await runJob(lake, ['events', casePath('odd-rows'), '--name', 'country-tone']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('belongs to the job country-tone')]);
  });

  test('outlives the state of its runs', async () => {
    const lake = scratch();
    const { run: name } = await load(lake, casePath('odd-rows'));
    await withState(lake, async ({ store, state }) => {
      expect(await state.query(`run#${name}#plan`)).toHaveLength(1);
      removeExpired(store, Date.now() + 400 * 86_400_000);
      expect(await state.query(`run#${name}#plan`)).toHaveLength(0);
    });
    const before = tableHashes(lake);
    rmSync(join(lake, 'tables'), { recursive: true });
    await load(lake, casePath('odd-rows'));
    expect(tableHashes(lake)).toEqual(before);
  });

  test('is refused, and left alone, when a newer fanlake wrote it', async () => {
    const lake = scratch();
    await load(lake, casePath('odd-rows'));
    const before = tableHashes(lake);
    await withState(lake, async ({ state }) => {
      const [item] = await state.query('country-tone#dataset');
      await state.put([{ ...item, format: 99 }]);
    });
    expect(await load(lake, casePath('bad-files'))).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('Upgrade'),
    });
    expect(tableHashes(lake)).toEqual(before);
  });
});

describe('a snapshot', () => {
  const log = (level) => `${level}, 2020-10-14T19:00:02+00:00, ghtorrent-8 -- ghtorrent.rb: Started\n`;
  const levels = async (lake) => (await readTable(lake, 'crawler-logs/levels')).map(({ level }) => level);

  test("holds the last run's inputs alone, in that run's format", async () => {
    const [lake, clean, folder] = [scratch(), scratch(), scratch()];
    await runJob(lake, ['crawler-logs', casePath('logs'), '--format', 'both']);
    const file = writeFile(folder, 'b.txt', log('WARN'));
    for (const target of [lake, clean]) await runJob(target, ['crawler-logs', file]);
    expect(await levels(lake)).toEqual(['WARN']);
    expect(tableHashes(lake)).toEqual(tableHashes(clean));
    expect(readdirSync(join(lake, 'store/crawler-logs/snapshots'))).toEqual(['2']);
  });

  test('stays as it was when nothing could be loaded', async () => {
    const [lake, folder] = [scratch(), scratch()];
    await runJob(lake, ['crawler-logs', writeFile(folder, 'a.txt', log('INFO'))]);
    expect((await runJob(lake, ['crawler-logs', writeFile(folder, 'a.txt', 'not, a log\n')])).code).toBe(1);
    expect(await levels(lake)).toEqual(['INFO']);
  });

  test('counts a file in pieces as one, with the line numbers of the whole', async () => {
    const [lake, folder] = [scratch(), scratch()];
    const file = writeFile(folder, 'a.txt', `${log('INFO').repeat(900)}broken\n${log('INFO').repeat(99)}`);
    const { report } = await runJob(lake, ['crawler-logs', file], { env: { FANLAKE_PIECE_BYTES: '9000' } });
    expect(report).toMatchObject({ files: counted({ loaded: 1 }), rows: { read: 1000, kept: 999 } });
    expect(report.rejected_samples).toMatchObject([{ line: 901 }]);
  });

  test('takes no piece of a file that fails as a whole', async () => {
    const [lake, folder] = [scratch(), scratch()];
    writeFile(folder, 'a.txt', log('INFO').repeat(400) + 'this line is no log line\n'.repeat(900));
    writeFile(folder, 'b.txt', log('WARN'));
    const { report } = await runJob(lake, ['crawler-logs', folder], { env: { FANLAKE_PIECE_BYTES: '9000' } });
    expect(report.files).toEqual(counted({ loaded: 1, failed: 1 }));
    expect(await levels(lake)).toEqual(['WARN']);
  });

  test('gives the same bytes whether a file is read whole or in pieces', async () => {
    const sample = phones({ seed: 5, scale: 0.1 });
    const flags = Object.entries(sample.options).flatMap(([name, value]) => [`--${name}`, value]);
    const args = ['tsunami-alert', writeSample(scratch(), sample), ...flags];
    const [whole, pieces] = [scratch(), scratch()];
    const { report } = await runJob(whole, args);
    await runJob(pieces, [...args, '--workers', '2'], { env: { FANLAKE_PIECE_BYTES: '5000' } });
    expect(report.parts).toMatchObject([{ table: 'alerts', rows: report.tables[0].rows }]);
    expect(report.seconds_to_80_percent).toBeLessThanOrEqual(report.seconds);
    expect(tableHashes(pieces)).toEqual(tableHashes(whole));
  });
});
