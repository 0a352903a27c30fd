import pMap from 'p-map';
import { RunError } from '../../contracts/errors.ts';
import type { InputFile, Slot } from '../../contracts/files.ts';
import type { Services } from '../../contracts/ports.ts';
import type { PlanTask } from '../../contracts/tasks.ts';
import type { Listing } from '../../intake/list.ts';
import { identifyFiles } from '../identity/identify.ts';
import { ensureIndexes } from '../recovery/reindex.ts';
import { reportRefusal } from '../report/refusal.ts';
import { reportPath } from '../report/report-files.ts';
import { noteActive } from '../state/active-runs.ts';
import { recordUsage } from '../state/barrier.ts';
import { joinDataset, noteName } from '../state/dataset.ts';
import { datasetSpace } from '../state/keyspace.ts';
import { notePaths } from '../state/path-index.ts';
import { createRun, findRun, type Run } from '../state/run.ts';
import { createWork, LAKE_CONCURRENCY, shardsOf } from '../state/work-files.ts';
import { bucketsFor, cutFiles, shardsOfPieces } from './pieces.ts';
import { fileOptionsOf, layoutOf, listFiles, lookupOf, type Preparation, prepare } from './prepare.ts';

/** Lists a run's files and sends a task for each shard of them. A request that cannot run gets a failed report. */
export async function plan(task: PlanTask, services: Services): Promise<void> {
  const startedAt = services.now();
  if (await services.lake.stat(reportPath(task.run))) return;
  const planned = await findRun(services.state, task.run);
  if (planned) return sendShards(planned, services);

  let preparation: Preparation | undefined;
  try {
    preparation = await prepare(task.request, task.manifest, services);
    await startRun(task.run, preparation, await listFiles(preparation, services), startedAt, services);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    const request = preparation?.request ?? task.request;
    await reportRefusal(
      { name: task.run, request, dataset: preparation?.dataset, manifest: task.manifest, startedAt },
      error.message,
      services,
    );
  }
}

export async function startRun(
  name: string,
  preparation: Preparation,
  listing: Listing,
  startedAt: number,
  services: Services,
): Promise<void> {
  const { request, job, recipe, dataset, existing, formats, operation } = preparation;
  const manifest = preparation.manifest ?? listing.lists?.[0];
  const { files, badLines, badLineCount, passedOver } = listing;
  const accumulates = job.mode === 'accumulate';
  if (accumulates && existing && operation !== 'rebuild') await ensureIndexes(dataset, existing, recipe, services);
  const identified = accumulates ? await identifyFiles(files, lookupOf(preparation), services) : undefined;
  const shards = shardsOfPieces(
    identified?.pieces.map((piece) => [piece]) ?? (await cutFiles(files, recipe, services)),
  );
  const warnings = listing.warnings.concat(identified?.warnings ?? []);

  // From here on the run leaves state behind. Recording it lets the sweeper clean up if this process dies.
  await noteActive(services.state, { name, job: job.name, dataset, manifest, startedAt });
  if (!existing?.reference) await noteName(services.state, dataset);
  const owner = { name, attempt: services.uniqueToken() };
  const opening = { request, manifest, badLines, badLineCount, passedOver, warnings, gaps: gapsIn(listing) };
  await createWork(services.lake, owner, 'opening', opening);
  await pMap(shards, (pieces, shard) => createWork(services.lake, owner, `shard-${shard}`, pieces), {
    concurrency: LAKE_CONCURRENCY,
  });
  const identity = {
    name,
    job: job.name,
    jobReference: request.job,
    dataset,
    formats,
    synthetic: request.synthetic,
    operation,
  };
  const joined = await joinDataset(services.state, {
    ...identity,
    settings: recipe.settings,
    revision: recipe.revision,
  });
  await notePaths(services.state, datasetSpace(dataset, joined.generation), identified?.paths ?? []);
  const run = await createRun(services, {
    ...owner,
    ...identity,
    ...joined,
    mode: job.mode,
    options: request.options ?? {},
    fileOptions: accumulates ? fileOptionsOf(preparation) : undefined,
    allowEmpty: request.allowEmpty,
    layout: layoutOf(request, files.length, services),
    shards: shards.length,
    pieces: shards.reduce((sum, pieces) => sum + pieces.length, 0),
    buckets: bucketsFor(files, recipe),
    edition: preferredEdition(files),
    startedAt,
  });
  services.log('Planned the run', { run: name, job: job.name, dataset, files: files.length });
  await sendShards(run, services);
}

async function sendShards(run: Run, services: Services): Promise<void> {
  if (run.endedAt !== undefined) return;
  await recordUsage(services, run.name);
  if (run.shards === 0) return services.queue.send([{ kind: 'gather', run: run.name, round: 0 }]);
  await services.queue.send(shardsOf(run).map((shard) => ({ kind: 'dispatch', run: run.name, shard })));
}

function gapsIn({ asked, files }: Listing): Omit<Slot, 'id'>[] {
  if (asked.length === 0) return [];
  const keyOf = ({ day, feed, kind }: Omit<Slot, 'id'>) => `${day} ${feed} ${kind}`;
  const listed = new Set(files.flatMap(({ slot }) => (slot ? keyOf(slot) : [])));
  return asked.filter((series) => !listed.has(keyOf(series)));
}

/** The newest edition, if the files have several. Otherwise whichever file was mapped first would decide. */
function preferredEdition(files: readonly InputFile[]): string | undefined {
  const editions = new Set(files.flatMap(({ edition, problem }) => (problem ? [] : (edition ?? []))));
  return editions.size > 1 ? [...editions].sort().at(-1) : undefined;
}
