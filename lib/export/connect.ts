import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import pg from 'pg';
// @ts-expect-error The package has no types.
import pgpass from 'pgpass';
import { codeOf, messageOf, RunError, UsageError } from '../contracts/errors.ts';
import { addressOf, type Settings } from './settings.ts';

const CONNECT_SECONDS = 30;
/**
 * PostgreSQL's code for "no entry in pg_hba.conf". There may still be one for the same connection with, or without,
 * TLS.
 */
const NOT_AUTHORISED = '28000';

/** Connects as psql would. `pg` by itself reads `prefer` and `require` as `verify-full`, and never falls back. */
export async function connect(settings: Settings): Promise<pg.Client> {
  const [first, second] = attemptsOf(settings);
  try {
    return await open(settings, first).catch((error) => {
      const isAboutTls = codeOf(error) === NOT_AUTHORISED || /\b(SSL|TLS)\b/.test(messageOf(error));
      if (second === undefined || !isAboutTls) throw error;
      return open(settings, second);
    });
  } catch (cause) {
    // A host with several addresses fails with a code and no message.
    const reason = messageOf(cause) || String(codeOf(cause));
    const advice = /certificate/.test(reason)
      ? "Check the host's name, and name the server's root certificate in sslrootcert."
      : 'Check the URL and the PG* variables.';
    throw new RunError(`Cannot connect to PostgreSQL at ${addressOf(settings)}: ${reason}. ${advice}`, { cause });
  }
}

type Tls = ConnectionOptions | false;

/** The connection to try first, and the one to fall back on. */
function attemptsOf(settings: Settings): [Tls, Tls?] {
  const { sslmode, host, hostaddr } = settings;
  if (sslmode === 'disable' || (hostaddr ?? host).startsWith('/')) return [false];
  const tls = tlsOptions(settings);
  if (sslmode === 'allow') return [false, tls];
  return sslmode === 'prefer' ? [tls, false] : [tls];
}

function tlsOptions({ sslmode, host, sslrootcert, sslcert, sslkey }: Settings): ConnectionOptions {
  const ca = sslrootcert === 'system' ? undefined : pemFile('sslrootcert', sslrootcert, 'root.crt');
  if (sslmode === 'verify-ca' && !ca) {
    throw new UsageError('sslmode=verify-ca needs the file of a root certificate. Name it in sslrootcert.');
  }
  return {
    ca,
    cert: pemFile('sslcert', sslcert, 'postgresql.crt'),
    key: pemFile('sslkey', sslkey, 'postgresql.key'),
    // As in psql, a root certificate turns `require` into `verify-ca`.
    rejectUnauthorized: sslmode === 'verify-full' || (ca !== undefined && sslmode !== 'allow' && sslmode !== 'prefer'),
    checkServerIdentity: (_, certificate) =>
      sslmode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined,
  };
}

function pemFile(parameter: string, given: string | undefined, usualName: string): string | undefined {
  const file = given ?? join(homedir(), '.postgresql', usualName);
  if (existsSync(file)) return readFileSync(file, 'utf8');
  if (given !== undefined) throw new UsageError(`${parameter} names ${given}, and there is no such file.`);
  return undefined;
}

async function open(settings: Settings, ssl: Tls): Promise<pg.Client> {
  const client = new pg.Client({
    host: settings.hostaddr ?? settings.host,
    port: settings.port,
    user: settings.user,
    database: settings.dbname,
    password: async () => checkBinding() && passwordOf(settings),
    options: settings.options,
    application_name: settings.application_name ?? 'fanlake',
    connectionTimeoutMillis: 1000 * Number(settings.connect_timeout ?? CONNECT_SECONDS),
    enableChannelBinding: settings.channel_binding !== 'disable',
    keepAlive: true,
    ssl,
  });
  // A lost connection also fails the statement under way, or the next one, which is where it is reported.
  client.on('error', () => {});
  // `pg` uses channel binding if the server offers it, but cannot require it, so that is checked here.
  let offered: string[] = [];
  client.connection.on('authenticationSASL', ({ mechanisms }) => {
    offered = mechanisms;
  });
  function checkBinding(): true {
    if (settings.channel_binding !== 'require' || (ssl && offered.includes('SCRAM-SHA-256-PLUS'))) return true;
    throw new Error('channel_binding is required, and the server does not offer it');
  }
  try {
    await client.connect();
    checkBinding();
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}

/** Called only if the server asks for a password. */
async function passwordOf({ password, host, port, user, dbname }: Settings): Promise<string> {
  const entry = { host: host.startsWith('/') ? 'localhost' : host, port, user, database: dbname };
  const found = password ?? (await new Promise<string | undefined>((done) => pgpass(entry, done)));
  if (found === undefined)
    throw new Error('it asks for a password, and there is none in the URL, PGPASSWORD or ~/.pgpass');
  return found;
}
