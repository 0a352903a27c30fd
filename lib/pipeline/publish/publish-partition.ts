import type { BlockSource, Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import { batchOfRows, type Format } from '../../contracts/table.ts';
import { twinWarnings } from '../identity/twins.ts';
import { type Dataset, readDataset, undisturbed } from '../state/dataset.ts';
import { datasetSpace, type Keyspace } from '../state/keyspace.ts';
import { sequenceOf, type Written } from '../state/ledger.ts';
import {
  blocksOf,
  fingerprintOf,
  PartialsChanged,
  reducerView,
  removeSuperseded,
  selectPartials,
} from '../state/partials.ts';
import { type Run, recipeOf } from '../state/run.ts';
import { COVERAGE, coverageRows } from './coverage.ts';
import { PartWriter } from './part-writer.ts';
import { partOfPartition, partPath, tablesPrefix } from './table-paths.ts';
import type { Turns } from './turns.ts';
import { writeAll } from './write-all.ts';

const MOST_ATTEMPTS = 12;

const NOTHING: Written = { parts: [], skipped: {}, facts: [] };

/**
 * Publishes a partition of an accumulating dataset from its present commits. It starts again if another run interferes.
 */
export async function publishPartition(
  run: Run,
  partition: string,
  services: Services,
  inTurn: Turns,
): Promise<Written> {
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    try {
      const wrote = await tryToPublish(run, partition, services, inTurn);
      if (wrote) return wrote;
    } catch (error) {
      if (!(error instanceof PartialsChanged) || attempt === MOST_ATTEMPTS) throw error;
    }
  }
  throw new Error(`Other runs keep changing ${partition}.`);
}

async function tryToPublish(
  run: Run,
  partition: string,
  services: Services,
  inTurn: Turns,
): Promise<Written | undefined> {
  const { lake, state } = services;
  const before = await readDataset(state, run.dataset);
  // A late task may find the dataset dropped or rebuilt, and then publishes what it holds now.
  if (before.job !== run.job) return NOTHING;
  const options = before.generation === run.generation ? run.options : (before.settings ?? {});
  const recipe = await recipeOf({ ...run, options }, services);
  const space = datasetSpace(run.dataset, before.generation);
  const prefix = tablesPrefix(run.dataset);
  const targets = await Promise.all(
    pathsOf(recipe, before, partition).map(async (path) => ({
      path,
      version: (await lake.stat(prefix + path))?.version,
    })),
  );

  // The partials are read after the versions. So if another run publishes newer data, the conditional writes below
  // fail.
  const { content, parts, wrote } = await inTurn(async () => {
    const content = await readPartition(space, partition, services);
    return { content, ...(await encodePartition(content, recipe, before.formats, services, run.sequence)) };
  });
  const stray = [...parts.keys()].find((path) => !targets.some((target) => target.path === path));
  if (stray) throw new Error(`The job wrote ${stray}, which is not among its tables.`);

  const replaced = await writeAll(targets, ({ path, version }) =>
    !parts.has(path) && !version ? true : lake.replace(prefix + path, parts.get(path), version),
  );
  if (!replaced) return undefined;

  // An ETag recurs when its content does, so the write may have succeeded over a newer one. If other runs were active,
  // check that what was published is still current.
  const after = await readDataset(state, run.dataset);
  if (!undisturbed(before, after, run.name)) {
    if (after.formats.length !== before.formats.length || after.generation !== before.generation) return undefined;
    if ((await readPartition(space, partition, services)).fingerprint !== content.fingerprint) return undefined;
  }
  await removeSuperseded(services, content.selection);
  // GDELT's jobs remove repeated rows themselves, so they need no warning of identical files.
  if ((await services.loadJob(run.jobReference)).feedKinds) return wrote;
  const twins = twinWarnings(content.selection, run.sequence);
  return twins.length > 0 ? { ...wrote, warnings: [...(wrote.warnings ?? []), ...twins] } : wrote;
}

/** Every part that a partition may have. */
function pathsOf({ tables = [] }: Recipe, { formats }: Dataset, partition: string): string[] {
  const place = partOfPartition(partition);
  const all = place.day === partition ? [...tables, COVERAGE] : tables;
  return all.flatMap(({ name: table }) => formats.map((format) => partPath({ table, format, ...place })));
}

export async function readPartition(space: Keyspace, partition: string, { state }: Services) {
  // Coverage is read first, so that it never counts a file whose rows are not in the table yet.
  const coverage = partOfPartition(partition).day === partition ? await coverageRows(state, space, partition) : [];
  const selection = await selectPartials(state, space, 0, partition);
  return { partition, selection, coverage, fingerprint: `${fingerprintOf(selection)} ${coverage}` };
}

/** Runs the job's reducer, and gives each part by its path below the dataset's tables. */
export async function encodePartition(
  { partition, selection, coverage }: Awaited<ReturnType<typeof readPartition>>,
  recipe: Recipe,
  formats: readonly Format[],
  { lake }: Services,
  sequence?: number,
): Promise<{ parts: Map<string, Uint8Array[]>; wrote: Written }> {
  const ofRun = new Set<BlockSource | undefined>();
  for (const { version, source } of selection.committed) if (sequenceOf(version) === sequence) ofRun.add(source);
  const writer = new PartWriter(formats, (file) => ofRun.has(file));
  if (selection.committed.length > 0) {
    const blocks = reducerView(blocksOf(selection, lake, recipe.items));
    await recipe.reduce({ partition, round: 0, buckets: 1, ...blocks }, { ...writer, emit: refuseEmit });
  }
  writer.write(COVERAGE, batchOfRows(COVERAGE, coverage));
  const { parts, wrote } = writer.finish();
  const paths = new Map(parts.map((part) => [partPath({ ...part, ...partOfPartition(partition) }), part.chunks]));
  const sizes = [...paths].map(([path, chunks]) => [path, chunks.reduce((sum, { length }) => sum + length, 0)]);
  return { parts: paths, wrote: { ...wrote, sizes: Object.fromEntries(sizes) } };
}

function refuseEmit(): never {
  throw new Error('An accumulating job has one round, so its reducer cannot emit.');
}
