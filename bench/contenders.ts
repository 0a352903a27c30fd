import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { cached } from './data/cache.ts';
import type { SlowFeed } from './peers/slow-feed.ts';

const ROOT = resolve(import.meta.dirname, '..');
const PEERS = join(ROOT, 'bench/peers');
const BUILT = join(ROOT, 'build/bench');

const POLARS = 'nodejs-polars@0.26.1';
const PYSPARK = 'pyspark==4.3.0';

/** The Node that is timed. Polars needs 22 or later, and so always runs on the project's own. */
export const NODE = process.env.FANLAKE_BENCH_NODE ?? process.execPath;

export interface Contender {
  name: string;
  /** Timed together, one after another, in a new folder. `spare` is a second one, in memory where that is possible. */
  commands(spare: string): string[][];
  /** Run before those, and not timed. */
  preparation?: string[];
  /** Where its tables are in that folder, for one that writes any. */
  output?: 'lake' | 'files';
}

/** Peers are bundled like fanlake, so that none pays for stripping types. */
export function buildPeers(): void {
  buildSync({
    entryPoints: ['floor', 'wait', 'unzip', 'duckdb', 'polars', 'usage'].map((name) => join(PEERS, `${name}.ts`)),
    outdir: BUILT,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@duckdb/node-api'],
  });
}

export function fanlakeCommand(...args: string[]): string[] {
  return script(join(ROOT, 'dist/cli.js'), args);
}

export function fanlake(name: string, job: string, args: readonly string[]): Contender {
  return { name, commands: () => [fanlakeCommand('run', job, ...args, '--json')], output: 'lake' };
}

/** The same run by another built checkout, if `FANLAKE_BENCH_BASELINE` names one. */
export function baseline(job: string, args: readonly string[]): Contender[] {
  const checkout = process.env.FANLAKE_BENCH_BASELINE;
  if (!checkout) return [];
  const command = script(resolve(checkout, 'dist/cli.js'), ['run', job, ...args, '--json']);
  return [{ name: 'Baseline', commands: () => [command], output: 'lake' }];
}

export function emptyScript(): Contender {
  return { name: 'Node alone', commands: () => [script('--eval', ['0'])] };
}

export function floor(zips: string): Contender {
  return { name: 'Floor: read, inflate, CRC', commands: () => [script(join(BUILT, 'floor.js'), [zips])] };
}

/** Serves a feed until the benchmark ends, and returns its URL. */
export async function startSlowFeed(feed: SlowFeed): Promise<string> {
  const server = new Worker(join(PEERS, 'slow-feed.ts'), { workerData: feed });
  const [source] = (await once(server, 'message')) as [string];
  server.unref();
  return source;
}

export function waiting(source: string): Contender {
  return { name: 'Waiting: 16 downloads at once', commands: () => [script(join(BUILT, 'wait.js'), [source])] };
}

/** Runs the named files of peers/sql, in order. */
export function duckdb(queries: readonly string[], plain: string): Contender {
  const scripts = queries.map((name) => join(PEERS, `sql/${name}.sql`));
  return { name: 'DuckDB', commands: () => [script(join(BUILT, 'duckdb.js'), [plain, ...scripts])], output: 'files' };
}

export async function installPolars(): Promise<(plain: string) => Contender> {
  const home = await cached(POLARS, (folder) => {
    const npm = process.env.npm_execpath;
    if (!npm) throw new Error('Start the benchmark with npm run bench, so that it can install Polars.');
    install(process.execPath, [
      npm,
      'install',
      '--prefix',
      folder,
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      POLARS,
    ]);
  });
  const command = (plain: string) => script(join(BUILT, 'polars.js'), [plain, home], process.execPath);
  return (plain) => ({ name: 'Polars', commands: () => [command(plain)], output: 'files' });
}

/** Needs Python 3.10 and Java 17, or later ones. */
export async function pyspark(zips: string): Promise<Contender> {
  const home = await cached(PYSPARK, (folder) => {
    install('python3', ['-m', 'venv', folder]);
    install(join(folder, 'bin/python'), ['-m', 'pip', 'install', '--quiet', PYSPARK]);
  });
  const command = [join(home, 'bin/python'), join(PEERS, 'spark.py'), zips];
  return { name: 'PySpark, from the zips', commands: () => [command], output: 'files' };
}

/** A peer on files that are already unzipped, and the same with the unzipping added. */
export function withAndWithoutUnzip(peer: (plain: string) => Contender, zips: string, plain: string): Contender[] {
  const alone = peer(plain);
  const commands = (spare: string) => [script(join(BUILT, 'unzip.js'), [zips, spare]), ...peer(spare).commands(spare)];
  return [
    { ...alone, name: `${alone.name}, already unzipped` },
    { ...alone, name: `Unzip, then ${alone.name}`, commands },
  ];
}

function script(path: string, args: readonly string[], node = NODE): string[] {
  return [node, '--import', pathToFileURL(join(BUILT, 'usage.js')).href, path, ...args];
}

function install(program: string, args: string[]): void {
  execFileSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
}
