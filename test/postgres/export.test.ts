import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineTable } from '../../lib/contracts/table.ts';
import { exportPostgres } from '../../lib/export/index.ts';
import { DAY_MS, dayNumber } from '../../lib/formats/text/day.ts';
import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { listTables } from '../../lib/query/catalog.ts';
import { withDatabase } from '../../lib/query/database.ts';
import { describeRealData, realPath } from '../support/real-data.ts';
import { runHere } from '../support/run-here.ts';
import { eventFiles, lastingFolders, runFiles, runSample } from '../support/small-lakes.ts';
import { expectSameRows, indexesOf, newDatabase, writePart } from './database.ts';

const folder = lastingFolders();
const typesOf = async (ask, table) => {
  const text = 'SELECT attname, atttypid::regtype FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0';
  return (await ask(`${text} AND NOT attisdropped ORDER BY attnum`, [table])).map((row) =>
    Object.values(row).join(' '),
  );
};

test('the tables of every job arrive whole, typed and indexed, and a second export writes nothing', async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  for (const job of JOB_NAMES) await runSample(folder(), job, 0.01, { lake, name: job, synthetic: true });
  await runSample(folder(), 'user-activity', 0.01, { lake, name: 'in-csv', format: 'csv' });
  const { rows, notes } = await exportPostgres(url, { lake, schema: 'news' });
  const views = (await withDatabase({ lake }, (database) => listTables(database.lake))).map(({ view }) => view);
  expect(rows.map(({ table }) => table).sort()).toEqual(views.sort());
  for (const view of views) {
    await expectSameRows(ask, lake, view, 'news');
    expect(await indexesOf(ask, view), view).not.toEqual([]);
  }
  expect(notes.join('\n')).toMatch(/country-tone is synthetic.*\ncountry-tone: Coverage has gaps/);
  expect((await typesOf(ask, 'news.events_events')).slice(0, 4)).toEqual([
    'event_id bigint',
    'day date',
    'added_at timestamp with time zone',
    'actor1_country text',
  ]);
  expect(await typesOf(ask, 'news.in_csv_cleaned')).toEqual(await typesOf(ask, 'news.user_activity_cleaned'));
  expect(await indexesOf(ask, 'country_tone_pairs')).toContain('day, actor1_country, actor2_country');
  expect(await indexesOf(ask, 'crawler_logs_hours')).toEqual(['hour']);

  const again = await exportPostgres(url, { lake, schema: 'news' });
  expect(again.rows).toEqual(rows.map((row) => ({ ...row, parts_written: 0, rows_written: 0 })));
});

test('a later export rewrites only the days that a run changed, and removes those that are gone', async () => {
  const [lake, input, { url, ask }] = [folder(), folder(), await newDatabase()];
  const event = (day, tone = 1) => [`2019-12-0${day}`, 'FRA', 'ARG', tone, 1];
  await runFiles(input, eventFiles([event(1), event(2), event(3)]), { lake });
  await exportPostgres(url, { lake });
  const writers = () => ask('SELECT day, xmin::text FROM country_tone_pairs ORDER BY day');
  const [first, second] = await writers();

  // The third day's only event loses its pair.
  await runFiles(input, eventFiles([event(2, -5), ['2019-12-03', 'FRA', '', 1, 1], event(4)]), { lake });
  const { rows } = await exportPostgres(url, { lake });
  expect(rows.at(-1)).toMatchObject({ table: 'country_tone_pairs', rows: 3, parts_written: 2, rows_removed: 2 });
  await expectSameRows(ask, lake, 'country_tone_pairs');
  expect((await writers()).slice(0, 2)).toEqual([first, expect.not.objectContaining(second)]);

  const moved = folder();
  cpSync(join(lake, 'tables'), join(moved, 'tables'), { recursive: true });
  expect((await exportPostgres(url, { lake: moved })).rows).toMatchObject([{ rows_written: 0 }, { rows_written: 0 }]);
});

const SEEN = defineTable('seen', { day: 'date', seen_at: 'timestamp', what: 'text' });
const seen = (day, hour, what) => [dayNumber(day), hour === null ? null : dayNumber(day) * DAY_MS + hour * 3.6e6, what];
const seenPath = (day, part, format = 'parquet') => `own/seen/${format}/dt=${day}/part-${part}.${format}`;

test('of a day in several parts, only the hour that changed is written', async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  const write = (hour, ...whats) =>
    writePart(
      lake,
      seenPath('2024-01-01', hour),
      SEEN,
      whats.map((what) => seen('2024-01-01', hour, what)),
    );
  for (const hour of [10, 11, 12]) write(hour, 'a', 'b');
  await exportPostgres(url, { lake });
  write(11, 'c');
  write(13, 'd');
  expect((await exportPostgres(url, { lake })).rows).toMatchObject([{ rows: 6, rows_written: 2, rows_removed: 2 }]);
  await expectSameRows(ask, lake, 'own_seen');
});

test('whatever parts come, change and go, the table equals its view after each export', async () => {
  const { url, ask } = await newDatabase();
  const step = fc.record({
    day: fc.constantFrom('2024-01-01', '2024-01-02'),
    part: fc.nat(2),
    format: fc.constantFrom('parquet', 'parquet', 'csv'),
    hasExtra: fc.constantFrom(false, false, false, true),
    rows: fc.option(fc.array(fc.tuple(fc.option(fc.nat(3)), fc.constantFrom('1', '1.5', 'x')), { maxLength: 2 })),
  });
  let histories = 0;
  const history = fc.asyncProperty(fc.array(step, { minLength: 7, maxLength: 7 }), async (steps) => {
    const [lake, schema] = [folder(), `history_${histories++}`];
    writePart(lake, seenPath('2023-12-31', 0), SEEN, [seen('2023-12-31', 0, 'first')]);
    for (const { day, part, format, hasExtra, rows } of steps) {
      const table = { ...SEEN, columns: [...SEEN.columns, ...(hasExtra ? [{ name: 'extra', type: 'int' }] : [])] };
      const cells = rows?.map(([hour, what]) => [...seen(day, hour, what), 7]);
      if (cells) writePart(lake, seenPath(day, part, format), table, cells);
      else rmSync(join(lake, 'tables', seenPath(day, part, format)), { force: true });
      await exportPostgres(url, { lake, schema });
      await expectSameRows(ask, lake, 'own_seen', schema);
    }
  });
  await fc.assert(history, { seed: 1, numRuns: 8, endOnFailure: true });
});

test("users' names and values arrive as they are, and as nothing but text", async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  const attack = `a"); DROP TABLE own_odd; --'$1`;
  const columns = { [attack]: 'text', 'Price (€)': 'double', select: 'int', at: 'timestamp', tags: 'list' };
  const texts = [attack, '\\.', '\\N', 'tab\tline\nreturn\r', '', null, 'NULL', '{"a,b"}', 'Москва 🌍 \\', '=1+1'];
  const numbers = [0.1 + 0.2, -1e-300, 1e300, null];
  const rows = texts.map((text, at) => [text, numbers[at % 4], 2 ** 53 - 1, 1e12 + at + 0.125, text && `${text};b`]);
  writePart(lake, 'own/odd/parquet/part-0.parquet', defineTable('odd', columns), rows);
  await exportPostgres(url, { lake, schema: attack });
  const schema = `"${attack.replace('"', '""')}"`;
  await expectSameRows(ask, lake, 'own_odd', schema);
  expect(await typesOf(ask, `${schema}.own_odd`)).toContain('tags text[]');
  expect(await ask(`SELECT count(*) FROM ${schema}.own_odd WHERE tags @> ARRAY['NULL']`)).toEqual([{ count: 1 }]);
});

test('what PostgreSQL cannot hold is changed as little as can be, and a note says so', async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  const [dataset, long] = ['d'.repeat(60), 'é'.repeat(40)];
  const table = defineTable('notes', { text: 'text', xmin: 'double', [`${long}1`]: 'int', [`${long}2`]: 'int' });
  const write = (name, text) => writePart(lake, `${dataset}/${name}/parquet/part-0.parquet`, table, [[text, 1, 2, 3]]);
  write('notes1', 'a\0b');
  write('notes2', 'short');
  const { rows, notes } = await exportPostgres(url, { lake });
  expect(notes.join()).toMatch(/U\+FFFD.*is named xmin_.*too long a name/);
  expect((await ask(`SELECT * FROM ${rows[0].table}`)).map(Object.values)).toEqual([['a\ufffdb', 1, 2, 3]]);
  expect(await indexesOf(ask, rows[1].table)).toEqual(['text']);

  const text = fc.sample(fc.uuid(), { seed: 1, numRuns: 300 }).join();
  write('notes2', text);
  expect((await exportPostgres(url, { lake })).notes.join()).toContain('has no index on text');
  expect(await ask(`SELECT text FROM ${rows[1].table}`)).toEqual([{ text }]);
});

test("a dropped column leaves the database, and users' views and grants outlast it", async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  await runSample(folder(), 'user-activity', 0.01, { lake });
  await exportPostgres(url, { lake });
  await ask('CREATE VIEW ids AS SELECT unique_id FROM user_activity_cleaned');
  await ask('GRANT SELECT ON user_activity_cleaned TO tls_only');
  await runSample(folder(), 'user-activity', 0.01, { lake, options: { drop: 'email', year: '1999' } });
  await exportPostgres(url, { lake });
  await expectSameRows(ask, lake, 'user_activity_cleaned');
  expect(await typesOf(ask, 'user_activity_cleaned')).not.toContain('email text');
  expect(await ask('SELECT * FROM user_activity_filtered')).toEqual([]);
  expect(
    await ask("SELECT DISTINCT has_table_privilege('tls_only', 'user_activity_cleaned', 'select') FROM ids"),
  ).toEqual([{ has_table_privilege: true }]);
});

test('--name, --from and --to leave other datasets and days as they are', async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  const write = (what) => {
    for (const day of ['2024-01-01', '2024-01-02']) writePart(lake, seenPath(day, 0), SEEN, [seen(day, 0, what)]);
  };
  const whats = async () => (await ask('SELECT what FROM own_seen ORDER BY day')).map(({ what }) => what);
  write('old');
  writePart(lake, 'other/seen/csv/part-0.csv', SEEN, []);
  expect((await exportPostgres(url, { lake, name: 'own', to: '2024-01-01' })).rows).toMatchObject([{ rows: 1 }]);
  write('new');
  await exportPostgres(url, { lake, from: '2024-01-02' });
  expect(await whats()).toEqual(['old', 'new']);
  await exportPostgres(url, { lake });
  expect(await whats()).toEqual(['new', 'new']);
  await expect(exportPostgres(url, { lake, name: 'onw' })).rejects.toThrow('Choose other or own');
});

test('a dataset that is gone loses its rows, but not to an export of another lake or of none', async () => {
  const [lake, other, { url, ask }] = [folder(), folder(), await newDatabase()];
  const files = eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]);
  const rows = async () => (await ask('SELECT FROM country_tone_pairs')).length;
  await runFiles(folder(), files, { lake });
  await runFiles(folder(), files, { lake: other, name: 'other' });
  for (const each of [lake, other]) await exportPostgres(url, { lake: each });
  await expect(exportPostgres(url, { lake: join(lake, 'typo') })).rejects.toThrow('has no tables yet');
  expect(await rows()).toBe(1);
  rmSync(join(lake, 'tables'), { recursive: true });
  expect((await exportPostgres(url, { lake })).notes.join()).toContain('no rows for country_tone_pairs any more');
  expect([await rows(), (await ask('SELECT FROM other_pairs')).length]).toEqual([0, 1]);
});

describeRealData('real articles', () => {
  test.each(['parquet', 'csv'])('arrive from %s with their titles, and their lists as arrays', async (format) => {
    const [lake, { url, ask }] = [folder(), await newDatabase()];
    await runHere({ job: 'articles', inputs: [realPath('data/gkg')], lake, format });
    await exportPostgres(url, { lake });
    await expectSameRows(ask, lake, 'articles_articles');
    const [{ count }] = await ask("SELECT count(*) FROM articles_articles WHERE themes @> '{PROTEST}'");
    expect(count).toBeGreaterThan(10);
  });
});

test('a table whose rows were all filtered out is made with its columns and indexes, and filled later', async () => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  const load = (day, country, options) =>
    runFiles(folder(), eventFiles([[day, country, 'ARG', 1, 1]]), { job: 'events', lake, options });
  await load('2019-12-01', 'FRA', { country: 'Tuvalu', columns: 'NumSources,is_root' });
  const { notes } = await exportPostgres(url, { lake });
  expect(notes.join()).toContain('was loaded with --country');
  expect(await ask('SELECT is_root, sources FROM events_events')).toEqual([]);
  const columns = await typesOf(ask, 'events_events');
  expect(await indexesOf(ask, 'events_events')).toContain('day, event_id');

  await load('2019-12-02', 'TUV');
  await exportPostgres(url, { lake });
  await expectSameRows(ask, lake, 'events_events');
  expect(await ask('SELECT actor1_country FROM events_events')).toEqual([{ actor1_country: 'TUV' }]);
  expect(await typesOf(ask, 'events_events')).toEqual(columns);
});
