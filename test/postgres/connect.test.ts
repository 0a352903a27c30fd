import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../../lib/export/connect.ts';
import { settingsOf } from '../../lib/export/settings.ts';
import { folderLake } from '../../lib/local/folder-lake.ts';
import { useStack } from '../aws/harness.ts';
import { fanlake } from '../support/cli.ts';
import { eventFiles, lastingFolders, runFiles } from '../support/small-lakes.ts';
import { expectSameRows, newDatabase, PASSWORD, server } from './database.ts';

const folder = lastingFolders();
const lake = folder();
const ROOT = `sslrootcert=${server.folder}/data/server.crt`;
const OTHER_ROOT = `sslrootcert=${server.folder}/other.crt`;
const OTHER_NAME = 'host=db.invalid&hostaddr=127.0.0.1';
let database;

beforeAll(async () => {
  database = await newDatabase();
  await runFiles(folder(), eventFiles([['2019-12-01', 'FRA', 'ARG', 1, 1]]), { lake });
});

async function usesTls(url, env = {}) {
  const client = await connect(settingsOf(url, env));
  const { rows } = await client.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
  await client.end();
  return rows[0].ssl;
}

test.each([
  ['analyst', '', true],
  ['plain_only', '', false],
  ['analyst', 'sslmode=disable', false],
  ['analyst', 'sslmode=allow', false],
  ['tls_only', 'sslmode=allow', true],
  ['analyst', 'sslmode=require&channel_binding=require', true],
  ['analyst', `sslmode=verify-ca&${ROOT}&${OTHER_NAME}`, true],
  ['analyst', `sslmode=verify-full&${ROOT}`, true],
  ['analyst', `host=${server.folder}`, false],
])('%s with ?%s connects, and TLS is %s', async (user, query, isEncrypted) => {
  expect(await usesTls(`${database.urlOf(user)}?${query}`)).toBe(isEncrypted);
});

test.each([
  ['plain_only', 'sslmode=require', 'pg_hba.conf'],
  ['plain_only', 'channel_binding=require', 'channel_binding is required'],
  ['tls_only', 'sslmode=disable', 'pg_hba.conf'],
  ['analyst', 'sslmode=verify-full', 'certificate'],
  ['analyst', 'sslrootcert=system', 'certificate'],
  ['analyst', 'sslmode=verify-ca', 'needs the file of a root certificate'],
  ['analyst', `sslmode=require&${OTHER_ROOT}`, 'certificate'],
  ['analyst', `sslmode=verify-full&${ROOT}&${OTHER_NAME}`, 'does not match'],
])('%s with ?%s is refused', async (user, query, cause) => {
  await expect(usesTls(`${database.urlOf(user)}?${query}`)).rejects.toThrow(cause);
});

test('the URL wins over the variables, which fill in the rest', async () => {
  const env = { PGSSLMODE: 'disable', PGPASSWORD: PASSWORD, PGUSER: 'nobody', PGPORT: String(server.port) };
  expect(await usesTls(`postgresql://analyst@127.0.0.1/${database.name}`, env)).toBe(false);
  expect(await usesTls(`${database.url}?sslmode=require`, env)).toBe(true);
});

test('the command needs no URL, and finds the password in a password file', async () => {
  const PGPASSFILE = join(folder(), 'pgpass');
  writeFileSync(PGPASSFILE, `127.0.0.1:*:*:analyst:${PASSWORD.replace(':', '\\:')}\n`, { mode: 0o600 });
  const env = { PGHOST: '127.0.0.1', PGPORT: server.port, PGUSER: 'analyst', PGDATABASE: database.name, PGPASSFILE };
  const { code, stdout, stderr } = await fanlake(['export', 'postgres', '--lake', lake, '--output', 'json'], { env });
  expect([code, JSON.parse(stdout)[1]]).toMatchObject([0, { table: 'country_tone_pairs', rows: 1 }]);
  expect(stderr).toMatch(/^Exported country-tone to the schema public at analyst@127.0.0.1/);
});

const AT = `127.0.0.1:${server.port}`;

test.each([
  [1, 'password authentication failed', ['postgres', `postgres://analyst:hunter2@${AT}/postgres`]],
  [1, 'password authentication failed', ['postgres', `postgres://analyst@${AT}/postgres?password=hunter2`]],
  [2, 'write / as %2F', ['postgres', `postgres://analyst:12/hunter2@${AT}/postgres`]],
  [2, 'must have the form', ['postgres', 'host=127.0.0.1 password=hunter2']],
  [2, 'does not take', ['postgres', `postgres://analyst@${AT}/postgres?password=a&hunter2`]],
  [2, 'unknown command', [`postgres://analyst:hunter2@${AT}/postgres`]],
  [2, 'unknown option', ['postgres', `--url=postgres://analyst:hunter2@${AT}/postgres`]],
  [2, 'take a name', ['postgres', '--schema', `postgres://analyst:hunter2@${AT}/postgres`]],
])('exit %i with "%s" shows no password', async (exitCode, cause, args) => {
  const env = { FANLAKE_DEBUG: '1', PGHOST: '127.0.0.1', PGPORT: server.port };
  const { code, stdout, stderr } = await fanlake(['export', ...args, '--lake', lake], { env });
  expect([code, stderr]).toEqual([exitCode, expect.stringContaining(cause)]);
  expect(stdout + stderr).not.toContain('hunter2');
});

describe('from a stack', () => {
  const use = useStack();

  test('it exports what the bucket holds, and a later export fetches no unchanged table', async () => {
    const local = folderLake(lake);
    for (const { path } of await local.list('tables/')) await use.lake.write(path, [await local.read(path)]);
    const exported = async (cache) => {
      const args = ['export', 'postgres', database.url, '--stack', 'fanlake', '--schema', 'stack', '--output', 'json'];
      return JSON.parse((await fanlake(args, { env: { ...use.env, FANLAKE_CACHE: cache } })).stdout)[1];
    };
    expect(await exported(folder())).toMatchObject({ rows: 1, rows_written: 1 });
    await expectSameRows(database.ask, lake, 'country_tone_pairs', 'stack');
    const cache = folder();
    expect(await exported(cache)).toMatchObject({ rows: 1, rows_written: 0 });
    expect(readdirSync(cache, { recursive: true }).join()).not.toContain('pairs');
  });
});
