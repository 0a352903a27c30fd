import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { UsageError } from '../contracts/errors.ts';

/*
 * Connection settings as psql takes them: https://www.postgresql.org/docs/current/libpq-connect.html
 * No message here quotes the URL or a part of it, since in a mistyped one any part may be the password.
 */

/** Each parameter that a URL may have, with the variable that gives its default. */
const VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  channel_binding: 'PGCHANNELBINDING',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
} as const;

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const URL_PARTS = /^postgres(?:ql)?:\/\/(?:([^/?]*)@)?(\[[^\]]+\]|[^:,/?]*)(?::(\d*))?(?:\/([^?@]*))?(?:\?(.*))?$/s;

type Given = Partial<Record<keyof typeof VARIABLES, string>>;

export type Settings = Omit<Given, 'port' | 'sslmode'> & {
  host: string;
  port: number;
  user: string;
  dbname: string;
  sslmode: (typeof SSL_MODES)[number];
};

/** The URL wins over the `PG*` variables, and those over the defaults. */
export function settingsOf(url: string | undefined, env: NodeJS.ProcessEnv = process.env): Settings {
  if (env.PGSERVICE) {
    throw new UsageError('PGSERVICE is set, and fanlake reads no service file. Unset it, and give a URL or PGHOST.');
  }
  const fromVariables = Object.entries(VARIABLES).map(([name, variable]) => [name, env[variable]]);
  const given: Given = Object.fromEntries([...fromVariables, ...parametersOf(url)].filter(([, value]) => value));

  const port = Number(given.port ?? 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw new UsageError('The port, in the URL or in PGPORT, must be a number from 1 to 65535.');
  }
  const wanted = given.sslmode ?? (given.sslrootcert === 'system' ? 'verify-full' : 'prefer');
  const sslmode = SSL_MODES.find((mode) => mode === wanted);
  if (!sslmode) throw new UsageError(`sslmode, in the URL or in PGSSLMODE, must be one of ${SSL_MODES.join(', ')}.`);
  const host =
    given.host ??
    given.hostaddr ??
    SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`)) ??
    'localhost';
  const user = given.user ?? userInfo().username;
  return { ...given, host, port, user, dbname: given.dbname ?? user, sslmode };
}

/** For messages: `ann@db.example:5432/news`. */
export function addressOf({ user, host, port, dbname }: Settings): string {
  return `${user}@${host.includes(':') ? `[${host}]` : host}:${port}/${dbname}`;
}

function parametersOf(url: string | undefined): [name: string, value: string | undefined][] {
  if (url === undefined) return [];
  const parts = URL_PARTS.exec(url);
  if (!parts) throw unreadable();
  const [, login = '', host = '', port, dbname = '', query = ''] = parts;
  const [user = '', password = ''] = login.split(/:(.*)/s);
  const pairs = query.split('&').flatMap((pair) => (pair ? [pair.split(/=(.*)/s)] : []));
  const parameters = [
    ...Object.entries({ user, password, host: host.replace(/^\[|\]$/g, ''), port, dbname }),
    // JDBC's way to ask for TLS, which psql takes too.
    ...pairs.map(([name, value]) => (name === 'ssl' && value === 'true' ? ['sslmode', 'require'] : [name, value])),
  ];
  return parameters.map(([name = '', value]) => {
    if (Object.hasOwn(VARIABLES, name)) return [name, value && decoded(value)];
    throw new UsageError(
      `The URL has a parameter that fanlake does not take. It takes ${Object.keys(VARIABLES).join(', ')}.`,
    );
  });
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw unreadable();
  }
}

function unreadable(): UsageError {
  return new UsageError(
    'The URL must have the form postgres://user@host:5432/database, with one host. ' +
      'In a password, write / as %2F, ? as %3F and % as %25, or give it in PGPASSWORD.',
  );
}
