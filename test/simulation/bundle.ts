import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';

const ROOT = resolve(import.meta.dirname, '../..');

/** Thresholds made small, so that a few kilobytes of input take several shards, spill, and are stored as they come. */
const SMALL = [
  ['lib/pipeline/state/barrier.ts', /SHARD_SIZE = .*;/, 'SHARD_SIZE = 3;'],
  ['lib/pipeline/state/block-writer.ts', /SPILL_OVER_BYTES = .*;/, 'SPILL_OVER_BYTES = 300;'],
  ['lib/pipeline/state/block-writer.ts', /HOLD_BYTES = .*;/, 'HOLD_BYTES = 400;'],
];

/** Safeguards to take out of a copy of the source, to see that histories then fail. */
export const WITHOUT = {
  'commit-check': [
    ['lib/pipeline/state/partials.ts', /const isCommitted = .*;/, 'const isCommitted = () => true;'],
    ['lib/pipeline/state/partials.ts', /committed\.length !== expected/, 'false'],
  ],
  'conditional-publish': [
    [
      'lib/pipeline/publish/publish-partition.ts',
      /lake\.replace\(prefix \+ path, parts\.get\(path\), version\)/,
      '(parts.has(path) ? lake.write(prefix + path, parts.get(path)) : lake.remove([prefix + path])).then(() => true)',
    ],
  ],
};

const WORKER = `
  import { parentPort, workerData } from 'node:worker_threads';
  import { playHistory } from './history.ts';
  const lines = [];
  for (const seed of workerData.seeds) parentPort.postMessage(await playHistory(seed, workerData.trace ? (line) => lines.push(line) : undefined));
  if (workerData.trace) console.log(lines.join('\\n'));
`;

/** Plays a history for each seed, on a bundle of the real stages. `onResult` may return true to stop early. */
export async function playHistories(seeds, { without, threads = 1, trace = false, onResult } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'fanlake-simulation-'));
  try {
    const outfile = join(folder, 'worker.mjs');
    await bundle(outfile, [...SMALL, ...(without ? WITHOUT[without] : [])]);
    const results = [];
    const play = (_, thread) =>
      new Promise((done, fail) => {
        // Jobs take turns by seed and differ in cost, so a thread takes a stretch of seeds and not every other one.
        const share = Math.ceil(seeds.length / threads);
        const workerData = { seeds: seeds.slice(thread * share, (thread + 1) * share), trace };
        const worker = new Worker(outfile, { workerData }).on('error', fail).on('exit', done);
        worker.on('message', (result) => {
          results.push(result);
          if (onResult?.(result) === true) worker.terminate();
        });
      });
    await Promise.all(Array.from({ length: threads }, play));
    return results.sort((a, b) => a.seed - b.seed);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function bundle(outfile, edits) {
  const unused = new Set(edits);
  const load = ({ path }) => {
    let contents = readFileSync(path, 'utf8');
    for (const edit of edits) {
      const [file, pattern, replacement] = edit;
      if (relative(join(ROOT, file), path) !== '' || !pattern.test(contents)) continue;
      contents = contents.replace(pattern, replacement);
      unused.delete(edit);
    }
    return { contents, loader: 'ts' };
  };
  await build({
    stdin: { contents: WORKER, resolveDir: import.meta.dirname },
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    plugins: [{ name: 'edits', setup: (plugin) => plugin.onLoad({ filter: /pipeline.*\.ts$/ }, load) }],
  });
  for (const [file, pattern] of unused)
    throw new Error(`${file} no longer has ${pattern}. Update test/simulation/bundle.ts.`);
}
