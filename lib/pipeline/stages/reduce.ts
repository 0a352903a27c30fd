import pMap from 'p-map';
import { groupBy } from '../../contracts/grouping.ts';
import type { Services } from '../../contracts/ports.ts';
import type { ReduceTask, TaskFailure } from '../../contracts/tasks.ts';
import { publishPartition } from '../publish/publish-partition.ts';
import { stagePartition, takeBackLateParts } from '../publish/stage-partition.ts';
import { type Turns, takingTurns } from '../publish/turns.ts';
import { SHARD_SIZE } from '../state/barrier.ts';
import { runSpace } from '../state/keyspace.ts';
import { type Commit, hasResult, readEntries, recordResults, type TaskResult } from '../state/ledger.ts';
import { markReduced, reduceId } from '../state/reduce-results.ts';
import { findRun, type Run, recipeOf } from '../state/run.ts';

/** One is reduced while the other is written. */
const PARTITIONS_AT_ONCE = 2;

/** Reduces a batch of partitions. Returns the tasks to try again. */
export async function reducePartitions(tasks: readonly ReduceTask[], services: Services): Promise<TaskFailure[]> {
  const failures: TaskFailure[] = [];
  const shardOf = ({ run, round, index }: ReduceTask) => `${run} ${round} ${Math.floor(index / SHARD_SIZE)}`;
  for (const batch of groupBy(tasks, shardOf).values()) {
    failures.push(
      ...(await reduceShard(batch, services).catch((error: unknown) => batch.map((task) => ({ task, error })))),
    );
  }
  return failures;
}

async function reduceShard(batch: [ReduceTask, ...ReduceTask[]], services: Services): Promise<TaskFailure[]> {
  const run = await findRun(services.state, batch[0].run);
  if (!run) return [];
  const failures: TaskFailure[] = [];
  const results = new Map<string, TaskResult>();
  const done: ReduceTask[] = [];
  const inTurn = takingTurns();
  const reduce = async (task: ReduceTask) => {
    try {
      const id = reduceId(task.round, task.index);
      const commit = await reducePartition(run, task, services, inTurn);
      if (commit) results.set(id, { of: { id }, commit });
      done.push(task);
    } catch (error) {
      failures.push({ task, error });
    }
  };
  await pMap(batch, reduce, { concurrency: PARTITIONS_AT_ONCE });
  const [first, ...rest] = done;
  if (!first || run.endedAt !== undefined) return failures;
  await recordResults(services, runSpace(run), run.sequence, [...results.values()]);
  await markReduced(run, [first, ...rest], services);
  return failures;
}

async function reducePartition(
  run: Run,
  task: ReduceTask,
  services: Services,
  inTurn: Turns,
): Promise<Commit | undefined> {
  if (run.mode === 'accumulate') {
    // This runs even if the run has ended, since an earlier attempt may have died between writing a part and verifying
    // it.
    const wrote = await publishPartition(run, task.partition, services, inTurn);
    return { version: `${run.sequence}.0`, blocks: {}, wrote };
  }
  const recipe = await recipeOf(run, services);
  const [entry] = await readEntries(services.state, runSpace(run), [reduceId(task.round, task.index)]);
  if (run.endedAt === undefined && !hasResult(entry, run.sequence))
    return stagePartition(run, recipe, task, services, inTurn);
  await takeBackLateParts(run, recipe, services);
  return undefined;
}
