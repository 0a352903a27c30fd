import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { version as duckdbVersion } from '@duckdb/node-api';
import { messageOf } from '../lib/contracts/errors.ts';
import { buildPeers, type Contender, NODE } from './contenders.ts';
import { ROWS } from './data/gdelt.ts';
import { type Result, race } from './measure.ts';
import { SUITES, type Suite } from './suites.ts';

const GROUPS: Record<string, string[]> = {
  main: ['month', 'rerun', 'feed', 'help'],
  jobs: [
    'events',
    'all-columns',
    'mentions',
    'articles',
    'sector-trends',
    'tsunami-alert',
    'crawler-logs',
    'user-activity',
    'own-job',
  ],
  all: Object.keys(SUITES).filter((name) => !['spark', 'gdeltforge'].includes(name)),
};

const USAGE = `Usage: npm run bench -- [suite...] [--rounds 3] [--without PATTERN]
Suites: ${Object.keys(SUITES).join(', ')}
Groups: main (the default), jobs, all (every suite but spark and gdeltforge)`;

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: { type: 'string' }, without: { type: 'string' } },
  });
  const rounds = Number(values.rounds ?? 3);
  const names = (positionals.length > 0 ? positionals : ['main']).flatMap((name) => GROUPS[name] ?? name);
  const suites = names.flatMap((name) => SUITES[name] ?? []);
  if (suites.length < names.length || !(rounds >= 1)) throw new Error(USAGE);

  buildPeers();
  process.stdout.write(`${describeSetting(rounds)}\n`);
  for (const suite of suites) {
    const isWanted = ({ name }: Contender, at: number) => at === 0 || !values.without || !name.match(values.without);
    const results = await race((await suite.contenders()).filter(isWanted), rounds);
    process.stdout.write(`\n### ${suite.title}\n\n${tableOf(suite, results)}\n`);
  }
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}

function describeSetting(rounds: number): string {
  const node = execFileSync(NODE, ['--version'], { encoding: 'utf8' }).trim();
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const software = `${process.platform} ${process.arch}, Node ${node}, DuckDB ${duckdbVersion()}`;
  return `${machine}, ${software}. GDELT files made from ${ROWS} rows. Medians of ${rounds}.`;
}

function tableOf({ base }: Suite, results: readonly Result[]): string {
  const reference = results.find(({ name }) => base.test(name));
  const fixed = (value: number, digits: number) => (Number.isNaN(value) ? '' : value.toFixed(digits));
  const seconds = (value: number) => fixed(value, value < 0.2 ? 3 : 2);
  const rows = results.map(({ name, wall, fastest, slowest, cpu, megabytes }) => [
    name,
    seconds(wall),
    `${seconds(fastest)} to ${seconds(slowest)}`,
    fixed(wall / (reference?.wall ?? Number.NaN), 2),
    seconds(cpu),
    fixed(megabytes, 0),
  ]);
  const header = ['', 'Seconds', 'Range', 'Ratio', 'CPU seconds', 'Peak MB'];
  const alignment = header.map((title) => (title ? '---:' : '---'));
  return [header, alignment, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
