import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { casePath } from '../support/real-data.ts';
import { expectRowsLike, readTable } from '../support/tables.ts';

const CHECKOUT = resolve(import.meta.dirname, '../..');
const root = mkdtempSync(join(tmpdir(), 'fanlake-package-'));
const nodes = { 20: join(root, 'node20/node_modules/node/bin/node'), 24: process.execPath };
const INSTALLS = [
  ['tarball', 20],
  ['tarball', 24],
  ['git', 20],
  ['git', 24],
];
let tarball;

/** A user's environment: with that Node first on the path, and nothing of the checkout or of `npm run`. */
function environmentWith(node) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/i.test(name),
  );
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return { ...Object.fromEntries(inherited), PATH: [dirname(node), ...path].join(delimiter) };
}

const shell = (cwd, node, command, ...args) =>
  execFileSync(command, args, { cwd, env: environmentWith(node), encoding: 'utf8', stdio: 'pipe' });

async function project(name, node, ...packages) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, type: 'module', allowScripts: { node: true } }),
  );
  await promisify(execFile)('npm', ['install', '--prefer-offline', ...packages], {
    cwd: folder,
    env: environmentWith(node),
  });
}

beforeAll(async () => {
  await project('node20', process.execPath, 'node@20.19.0');
  const output = shell(CHECKOUT, process.execPath, 'npm', 'pack', '--json', '--pack-destination', root);
  [tarball] = JSON.parse(output);
  const addresses = { tarball: join(root, tarball.filename), git: `git+${pathToFileURL(CHECKOUT)}` };
  // All at once, since an install from git is a whole build, mostly on one core.
  await Promise.all(INSTALLS.map(([source, major]) => project(`${source}-${major}`, nodes[major], addresses[source])));
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

test("the tarball holds the bundle, its types, its licences and Grafana's files, and nothing else", () => {
  const paths = tarball.files.map(({ path }) => path);
  expect(paths.filter((path) => !/^(dist|grafana)\//.test(path)).sort()).toEqual([
    'LICENSE',
    'README.md',
    'package.json',
  ]);
  expect(paths).toEqual(
    expect.arrayContaining(['dist/cli.js', 'dist/worker.js', 'dist/types/lib/index.d.ts', 'dist/NOTICES.txt']),
  );
  expect(tarball.size).toBeLessThan(3_000_000);
});

describe.each(INSTALLS)('installed from %s on Node %i', (source, major) => {
  const node = nodes[major];
  const folder = join(root, `${source}-${major}`);
  const fanlake = (...args) => shell(folder, node, join(folder, 'node_modules/.bin/fanlake'), ...args);

  beforeAll(() => {
    expect(shell(folder, node, 'node', '--version')).toMatch(`v${major}.`);
  });

  test('the command runs the main job, answers a query and writes the dashboard', async () => {
    fanlake('run', 'country-tone', casePath('odd-rows'));
    expectRowsLike(
      await readTable(join(folder, 'lake'), 'country-tone/pairs'),
      casePath('expected/odd-rows.pairs.csv'),
    );
    expect(fanlake('query', 'tone', '--pair', 'France,Argentina')).toContain('2020-01-01,FRA,ARG,2,8,');
    fanlake('dashboard', '--out', 'page.html');
    expect(readFileSync(join(folder, 'page.html'), 'utf8')).toContain('GDELT');
  });

  test('bundle writes an application whose functions hold a job of the user', () => {
    fanlake('bundle', join(CHECKOUT, 'examples/daily-sales.mjs'), '--out', 'stack');
    expect(readFileSync(join(folder, 'stack/template.yaml'), 'utf8')).toContain('daily-sales|');
    const program = `const { OWN_JOBS } = await import('./stack/build/functions/map/own-jobs.mjs');
      console.log((await OWN_JOBS['daily-sales']()).default.mode);`;
    expect(shell(folder, nodes[24], 'node', '--input-type=module', '-e', program)).toBe('snapshot\n');
  });

  test('a typed program runs a job and queries it', () => {
    const program = `
      import { queryTone, type Report, run } from 'fanlake';
      const report: Report = await run({ job: 'country-tone', inputs: [${JSON.stringify(casePath('odd-rows'))}], lake: 'api' });
      const { rows } = await queryTone({ lake: 'api', country: 'Romania' });
      console.log(JSON.stringify([report.rows.kept, rows.map((row) => row.articles)]));
      // @ts-expect-error: the types know the formats
      void (() => run({ format: 'xlsx' }));`;
    writeFileSync(join(folder, 'program.ts'), program);
    const flags = '--strict --skipLibCheck --module nodenext --target es2023 program.ts'.split(' ');
    shell(folder, nodes[24], join(CHECKOUT, 'node_modules/.bin/tsc'), ...flags);
    expect(JSON.parse(shell(folder, node, 'node', 'program.js'))).toEqual([5, [4]]);
  });
});
