import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const DEBIAN_FOLDER = '/usr/lib/postgresql';

/** The role `admin` sets tests up. The others differ in whether they may connect with TLS, and without. */
const ACCESS = `
host      all admin      127.0.0.1/32 trust
hostssl   all tls_only   127.0.0.1/32 scram-sha-256
hostnossl all plain_only 127.0.0.1/32 scram-sha-256
host      all analyst    127.0.0.1/32 scram-sha-256
local     all analyst                 scram-sha-256
`;

/** Starts a PostgreSQL of its own, with TLS, on a free loopback port, for all the test files of a run. */
export default async function setup({ provide }) {
  for (const name of Object.keys(process.env)) if (name.startsWith('PG')) delete process.env[name];
  const bin = programFolder();
  const folder = mkdtempSync(join(tmpdir(), 'fanlake-postgres-'));
  // PostgreSQL refuses to run as root.
  const idOf = (kind) => Number(execFileSync('id', [kind, 'nobody']));
  const owner = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  const options = { ...owner, cwd: folder, stdio: 'pipe' };

  execFileSync(join(bin, 'initdb'), '-D data -U admin -E UTF8 --locale=C --no-sync'.split(' '), options);
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=fanlake -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-keyout', 'data/server.key', '-out', 'data/server.crt'], options);
  execFileSync('openssl', [...request, '-keyout', 'other.key', '-out', 'other.crt'], options);
  writeFileSync(join(folder, 'data/pg_hba.conf'), ACCESS);

  const port = await freePort();
  // A zone far from UTC and days before months, so that nothing passes by leaning on the defaults.
  const settings = { port, listen_addresses: '127.0.0.1', unix_socket_directories: folder, ssl: 'on', fsync: 'off' };
  const flags = Object.entries({ ...settings, timezone: 'Pacific/Auckland', datestyle: 'ISO,DMY' });
  const server = spawn(
    join(bin, 'postgres'),
    ['-D', 'data', ...flags.map(([name, value]) => `--${name}=${value}`)],
    options,
  );
  const ended = once(server, 'exit');
  await new Promise((ready, fail) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready to accept connections')) ready();
    });
    ended.then(() => fail(new Error(`PostgreSQL did not start:\n${log}`)));
  });
  provide('postgres', { port, folder, bin });
  return async () => {
    server.kill('SIGINT');
    await ended;
    rmSync(folder, { recursive: true });
  };
}

function programFolder() {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => b - a) : [];
  const folders = [
    ...versions.map((version) => join(DEBIAN_FOLDER, version, 'bin')),
    ...process.env.PATH.split(delimiter),
  ];
  const found = folders.find((folder) => existsSync(join(folder, 'initdb')));
  if (!found) throw new Error("These tests need PostgreSQL's server programs. Install them, and put initdb on PATH.");
  return found;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}
