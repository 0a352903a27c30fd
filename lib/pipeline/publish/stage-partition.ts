import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { ReduceTask } from '../../contracts/tasks.ts';
import { BlockWriter } from '../state/block-writer.ts';
import { readDataset } from '../state/dataset.ts';
import { runSpace } from '../state/keyspace.ts';
import type { Commit } from '../state/ledger.ts';
import { blocksOf, reducerView, selectPartials } from '../state/partials.ts';
import { MOST_ROUNDS, reduceId } from '../state/reduce-results.ts';
import type { Run } from '../state/run.ts';
import { PartWriter } from './part-writer.ts';
import { checksumOfPart } from './snapshot-record.ts';
import { showSnapshots, stagedPrefix } from './snapshots.ts';
import { partPath, snapshotPartName, tablesPrefix } from './table-paths.ts';
import type { Turns } from './turns.ts';
import { writeAll } from './write-all.ts';

/** Reduces one partition of a snapshot into parts that `finish` will publish, and blocks for the next round. */
export async function stagePartition(
  run: Run,
  recipe: Recipe,
  task: ReduceTask,
  services: Services,
  inTurn: Turns,
): Promise<Commit> {
  const { lake, state } = services;
  const { round, partition } = task;
  const space = runSpace(run);
  const next = new BlockWriter(services, { run, space, round: round + 1, id: reduceId(round, task.index) });
  const writer = new PartWriter(run.formats);
  const { parts, wrote } = await inTurn(async () => {
    const selection = await selectPartials(state, space, round, partition);
    const blocks = reducerView(next.storingBetween(blocksOf(selection, lake, recipe.items)));
    await recipe.reduce({ partition, round, buckets: run.buckets, ...blocks }, { ...writer, emit: next.emit });
    return writer.finish();
  });

  const name = snapshotPartName(partition, run.buckets);
  const files = parts.map((part) => ({ ...part, path: partPath({ ...part, day: recipe.day, name }) }));
  await Promise.all(
    files.map(({ path, chunks }) => lake.write(stagedPrefix(run.dataset, run.sequence) + path, chunks)),
  );
  // Only a dataset's first run publishes early. In a later one, a new part could repeat rows of an old part.
  if (recipe.urgent && files.length > 0 && (await readDataset(state, run.dataset)).sequence === 1) {
    await writeAll(files, ({ path, chunks }) => lake.replace(tablesPrefix(run.dataset) + path, chunks, undefined));
    wrote.publishedAt = services.now();
  }
  await takeBackLateParts(run, recipe, services);

  const { items, spilling, commit } = next.close();
  await spilling;
  if (items.length > 0 && round + 1 === MOST_ROUNDS) throw new Error(`A job has at most ${MOST_ROUNDS} rounds.`);
  if (items.length > 0) await state.put(items);
  const checksums = Object.fromEntries(files.map(({ path, chunks }) => [path, checksumOfPart(chunks)]));
  return { ...commit, wrote: { ...wrote, files: checksums, schemas: [...writer.schemas.values()] } };
}

/**
 * Restores the tables if a part that was published early may have landed after a later run's. Every attempt at a task
 * calls this, since the previous attempt may have died before it could.
 */
export async function takeBackLateParts(run: Run, recipe: Recipe, services: Services): Promise<void> {
  if (!recipe.urgent || run.sequence > 1) return;
  const { sequence } = await readDataset(services.state, run.dataset);
  if (sequence > 1) await showSnapshots(run.dataset, recipe.day, services);
}
