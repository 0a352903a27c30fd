import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineTable } from '../../lib/contracts/table.ts';
import { exportPostgres } from '../../lib/export/index.ts';
import { startFanlake } from '../support/cli.ts';
import { lastingFolders } from '../support/small-lakes.ts';
import { expectSameRows, newDatabase, server, session, writePart } from './database.ts';

const folder = lastingFolders();
const TABLE = defineTable('any', { id: 'int', what: 'text' });

/** Publishes the tables `first` and `second` of a dataset, with `what` in every row. */
function publish(lake, what, { rows = 1, dataset = 'own' } = {}) {
  const cells = Array.from({ length: rows }, (_, id) => [id, what]);
  for (const table of ['first', 'second']) writePart(lake, `${dataset}/${table}/parquet/part-0.parquet`, TABLE, cells);
}

const whats = async (ask) =>
  (await ask('SELECT what FROM own_first UNION ALL SELECT what FROM own_second')).map(({ what }) => what);

async function exported() {
  const [lake, database] = [folder(), await newDatabase()];
  publish(lake, 'old');
  await exportPostgres(database.url, { lake });
  return { lake, ...database };
}

/** Holds exports up at the second table, when they have written the first. Gives a way to wait for that, and to let go. */
async function holdSecondTable({ name, ask }) {
  const holder = await session(name);
  await holder('BEGIN; LOCK own_second IN SHARE MODE');
  const waiting = () => ask("SELECT pid FROM pg_stat_activity WHERE datname = $1 AND wait_event_type = 'Lock'", [name]);
  const reached = async (count = 1) => {
    await expect.poll(waiting, { timeout: 60_000 }).toHaveLength(count);
    return (await waiting())[0].pid;
  };
  return { reached, release: () => holder('COMMIT') };
}

test('readers see the old rows of all tables until the end, and a killed export changes nothing', async () => {
  const { lake, url, ask, name } = await exported();
  publish(lake, 'new');
  const { reached, release } = await holdSecondTable({ name, ask });
  const { child, ended } = startFanlake(['export', 'postgres', url, '--lake', lake]);
  await reached();
  expect(await whats(ask)).toEqual(['old', 'old']);
  child.kill('SIGKILL');
  await ended;
  await release();
  const sessions = () => ask("SELECT FROM pg_stat_activity WHERE datname = $1 AND usename = 'analyst'", [name]);
  await expect.poll(sessions, { timeout: 60_000 }).toEqual([]);
  expect(await whats(ask)).toEqual(['old', 'old']);

  const reader = await session(name);
  await reader('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
  await exportPostgres(url, { lake });
  expect([await whats(reader), await whats(ask)]).toEqual([
    ['old', 'old'],
    ['new', 'new'],
  ]);
});

test('a run that publishes during an export is taken in whole, and two exports at once do not clash', async () => {
  const { lake, url, ask, name } = await exported();
  publish(lake, 'new');
  const { reached, release } = await holdSecondTable({ name, ask });
  const both = Promise.all([exportPostgres(url, { lake }), exportPostgres(url, { lake })]);
  await reached(2);
  publish(lake, 'newest', { rows: 2 });
  await release();
  const written = (await both).map(({ rows }) => rows[1].rows_written).sort();
  expect([written, await whats(ask)]).toEqual([[0, 2], Array(4).fill('newest')]);
});

test.each([
  ['a row that the server refuses', 'CHECK (id <> 5000)', 'violates check constraint'],
  ['a lost connection', 'CHECK (CASE WHEN id = 5000 THEN pg_terminate_backend(pg_backend_pid()) END)', 'connection'],
])('%s in the middle of a COPY changes nothing', async (_, check, cause) => {
  const { lake, url, ask } = await exported();
  await ask(`ALTER TABLE own_second ADD ${check}`);
  publish(lake, 'new'.repeat(30), { rows: 60_000 });
  await expect(exportPostgres(url, { lake })).rejects.toThrow(
    new RegExp(`own was not exported.*(${cause}|ECONN|EPIPE)`, 'i'),
  );
  expect(await whats(ask)).toEqual(['old', 'old']);
});

test('a damaged part fails its own dataset, and no other', async () => {
  const { lake, url, ask } = await exported();
  publish(lake, 'new');
  publish(lake, 'new', { dataset: 'sound' });
  writeFileSync(join(lake, 'tables/own/second/parquet/part-0.parquet'), 'cut');
  await expect(exportPostgres(url, { lake })).rejects.toThrow(/own\/second cannot be read.*\nExported sound/s);
  expect(await whats(ask)).toEqual(['old', 'old']);
  await expectSameRows(ask, lake, 'sound_second');
});

test.each([
  ['own_second', "CREATE TABLE own_second AS SELECT 1::bigint AS id, 'mine' AS what"],
  ['own_second', "CREATE VIEW own_second AS SELECT 'mine' AS what"],
  ['_fanlake_exports', "CREATE TABLE _fanlake_exports AS SELECT 'mine' AS what"],
])('it never touches a %s that it did not make', async (table, statement) => {
  const [lake, { url, ask }] = [folder(), await newDatabase()];
  publish(lake, 'new');
  await ask(`SET ROLE analyst; ${statement}`);
  await expect(exportPostgres(url, { lake })).rejects.toThrow(`public.${table} exists, and fanlake did not make it`);
  expect(await ask(`SELECT what, to_regclass('own_first') AS made FROM ${table}`)).toEqual([
    { what: 'mine', made: null },
  ]);
});

test('nor a copy that took the place of its own table, which it makes again once the name is free', async () => {
  const { lake, url, ask } = await exported();
  await ask(`SET ROLE analyst; ALTER TABLE own_second RENAME TO backup;
    CREATE TABLE own_second (LIKE backup INCLUDING ALL); INSERT INTO own_second VALUES (1, 'mine')`);
  publish(lake, 'new');
  await expect(exportPostgres(url, { lake })).rejects.toThrow('fanlake did not make it');
  expect(await whats(ask)).toEqual(['old', 'mine']);
  await ask('DROP TABLE own_second');
  await exportPostgres(url, { lake });
  expect([await whats(ask), await ask('SELECT what FROM backup')]).toEqual([['new', 'new'], [{ what: 'old' }]]);
  expect(await ask("SELECT FROM pg_indexes WHERE tablename = 'own_second'")).toHaveLength(1);
});

test('rows that were deleted by hand come back', async () => {
  const { lake, url, ask } = await exported();
  await ask('TRUNCATE own_first');
  expect((await exportPostgres(url, { lake })).notes.join()).toContain('own_first were added or deleted');
  expect(await whats(ask)).toEqual(['old', 'old']);
});

test('exports go on in a database that was restored from a dump', async () => {
  const [{ lake, url }, restored] = [await exported(), await newDatabase()];
  const dump = execFileSync(join(server.bin, 'pg_dump'), [url]);
  execFileSync(join(server.bin, 'psql'), ['-X', restored.url], { input: dump, stdio: 'pipe' });
  expect((await exportPostgres(restored.url, { lake })).rows).toMatchObject(
    Array(2).fill({ rows: 1, rows_written: 0 }),
  );
});
