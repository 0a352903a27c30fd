import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { loopbackEnvironment } from '../local-stack/instances.ts';
import { REGION, ROOT } from '../local-stack/template.ts';

/** Apart, since each pins its own botocore. */
const ENVIRONMENTS = {
  sam: ['aws-sam-cli==1.170.0', 'cfn-lint==1.58.0'],
  emulator: ['ministack==1.5.33', 'aws-sam-translator==1.115.0'],
};

const execute = promisify(execFile);
const binOf = (name: string) => join(ROOT, '.venv', name, 'bin');

export interface Emulator {
  endpoint: string;
  /** A folder for whatever the tools write. */
  home: string;
  env: Record<string, string>;
  /** Addresses beyond loopback that something asked for, and was refused. */
  escapes: string[];
  tool(command: string, ...args: string[]): Promise<{ stdout: string }>;
  stop(): void;
  log(): string;
}

export async function installTools(): Promise<void> {
  const install = async ([name, packages]: [string, string[]]) => {
    const stamp = join(binOf(name), '../installed');
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === packages.join()) return;
    await execute('python3', ['-m', 'venv', dirname(binOf(name))]);
    await execute(join(binOf(name), 'pip'), ['install', '--quiet', ...packages]);
    writeFileSync(stamp, packages.join());
  };
  await Promise.all(Object.entries(ENVIRONMENTS).map(install));
}

/**
 * Starts MiniStack on loopback. It, its functions and the tools get an environment with no real credentials, no
 * Docker, and a proxy that refuses and notes in `escapes` whatever is not for loopback or a `reachable` host.
 */
export async function startEmulator(
  home: string,
  options: { port?: number; reachable?: string[] } = {},
): Promise<Emulator> {
  const escapes: string[] = [];
  const refuse = (request: IncomingMessage, connection: { destroy(): void }) => {
    escapes.push(request.url ?? '');
    connection.destroy();
  };
  const port = await freePort(options.port);
  const trap = await listening(createServer(refuse).on('connect', refuse));
  const endpoint = `http://127.0.0.1:${port}`;
  const proxy = `http://127.0.0.1:${portOf(trap)}`;
  const env = {
    ...loopbackEnvironment(endpoint, 'test'),
    AWS_DEFAULT_REGION: REGION,
    PATH: [binOf('sam'), dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter),
    HOME: home,
    TMPDIR: home,
    LANG: 'C.UTF-8',
    HTTP_PROXY: proxy,
    HTTPS_PROXY: proxy,
    NO_PROXY: ['127.0.0.1', 'localhost', ...(options.reachable ?? [])].join(),
    DOCKER_HOST: `unix://${home}/no-docker.sock`,
    SAM_CLI_TELEMETRY: '0',
  };
  // Otherwise the SAM CLI asks PyPI for its latest version.
  mkdirSync(join(home, '.aws-sam'));
  writeFileSync(join(home, '.aws-sam/metadata.json'), JSON.stringify({ lastVersionCheck: Date.now() / 1000 }));

  // The IoT and SFTP listeners would bind every interface.
  const own = { BIND_HOST: '127.0.0.1', GATEWAY_PORT: String(port), IOT_MTLS_ENABLED: '0', SFTP_ENABLED: '0' };
  const child = spawn(join(binOf('emulator'), 'ministack'), { env: { ...env, ...own }, cwd: home, detached: true });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const stop = () => {
    trap.close();
    // Its process group, which holds the functions' processes too.
    if (child.pid && child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
  };
  const isUp = () => fetch(`${endpoint}/_ministack/health`).then(Boolean, () => false);
  for (const deadline = Date.now() + 120_000; !(await isUp()); await sleep(250)) {
    if (child.exitCode === null && Date.now() < deadline) continue;
    stop();
    throw new Error(`MiniStack did not start:\n${log}`);
  }

  const tool = (command: string, ...args: string[]) =>
    execute(command, args, { env, cwd: home }).catch(({ stdout, stderr }) => {
      throw new Error(`${command} ${args[0]} failed:\n${stdout}\n${stderr}`);
    });
  return { endpoint, home, env, escapes, tool, stop, log: () => log };
}

async function listening(server: Server, port = 0): Promise<Server> {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}

const portOf = (server: Server): number => (server.address() as AddressInfo).port;

/** Throws if `wanted` is in use, so that nothing is deployed to whatever else listens there. */
async function freePort(wanted?: number): Promise<number> {
  const server = await listening(createServer(), wanted);
  const port = portOf(server);
  await new Promise((closed) => server.close(closed));
  return port;
}
