import { FileError } from '../../contracts/errors.ts';
import { groupBy } from '../../contracts/grouping.ts';
import type { Services } from '../../contracts/ports.ts';
import type { MapTask, TaskFailure } from '../../contracts/tasks.ts';
import { markMapped } from '../report/tally.ts';
import { updateDataset } from '../state/dataset.ts';
import { fileSpace } from '../state/keyspace.ts';
import { hasResult, readEntries, recordResults } from '../state/ledger.ts';
import { findLiveRun, type Run, recipeOf } from '../state/run.ts';
import { type Reading, readPiece } from './read-piece.ts';

/** The next files are read while earlier ones' spills are on their way to the lake. */
const SPILLS_AT_ONCE = 16;

/**
 * Maps a batch of pieces: stores their partials, commits them, and marks the barrier. Returns the tasks to try again.
 */
export async function mapPieces(tasks: readonly MapTask[], services: Services): Promise<TaskFailure[]> {
  const failures: TaskFailure[] = [];
  for (const batch of groupBy(tasks, ({ run, shard }) => `${run} ${shard}`).values()) {
    const errors = await mapShard(batch, services).catch(
      (error: unknown) => new Map(batch.map(({ index }) => [index, error])),
    );
    for (const task of batch) if (errors.has(task.index)) failures.push({ task, error: errors.get(task.index) });
  }
  return failures;
}

/** Returns errors by task index. */
async function mapShard(batch: [MapTask, ...MapTask[]], services: Services): Promise<Map<number, unknown>> {
  const errors = new Map<number, unknown>();
  const [{ run: name, shard, of }] = batch;
  const run = await findLiveRun(services.state, name);
  if (!run) return errors;
  const tasks = [...new Map(batch.map((task) => [task.index, task])).values()];
  const space = fileSpace(run);
  const entries = await readEntries(
    services.state,
    space,
    tasks.map(({ piece }) => piece.id),
  );
  const context = { run, services, recipe: await recipeOf(run, services), claimEdition: editionClaimer(run, services) };

  const read: (Reading & { index: number })[] = [];
  for (const [at, { piece, index }] of tasks.entries()) {
    if (hasResult(entries[at], run.sequence)) continue;
    await read.at(-SPILLS_AT_ONCE)?.spilling;
    try {
      const { result, items, spilling } = await readPiece(piece, entries[at], context);
      read.push({ result, items, index, spilling: spilling?.catch((error: unknown) => void errors.set(index, error)) });
      const failure = 'failure' in result ? result.failure : undefined;
      services.log('Read a file', {
        run: name,
        file: piece.address,
        outcome: failure?.outcome,
        reason: failure?.reason,
      });
    } catch (error) {
      errors.set(index, error);
    }
  }

  await Promise.all(read.map(({ spilling }) => spilling));
  const readings = read.filter(({ index }) => !errors.has(index));
  const items = readings.flatMap((reading) => reading.items);
  if (items.length > 0) await services.state.put(items);
  const results = readings.map(({ result }) => result);
  const recorded = await recordResults(services, space, run.sequence, results);
  readings.forEach(({ index }, at) => {
    if (!recorded[at]) errors.set(index, new Error('Another run replaced the file while it was being read.'));
  });

  const done = tasks.map(({ index }) => index).filter((index) => !errors.has(index));
  if (done.length > 0) await markMapped(run, shard, done, of, services);
  return errors;
}

/** The first file with rows decides a dataset's edition. Files of another edition then fail. */
function editionClaimer(run: Run, { state }: Services): (edition: string) => Promise<void> {
  let taken: string | undefined;
  return async (edition) => {
    taken ??= (
      await updateDataset(state, run.dataset, (dataset) =>
        dataset.edition ? dataset : { ...dataset, edition: run.edition ?? edition },
      )
    ).edition;
    if (taken === edition) return;
    throw new FileError(
      `is ${edition}, and the dataset ${run.dataset} holds ${taken}, which reports the same news. Load it into a dataset of its own with --name.`,
    );
  };
}
