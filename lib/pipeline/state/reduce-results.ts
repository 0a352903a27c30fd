import type { Services, State } from '../../contracts/ports.ts';
import type { ReduceTask } from '../../contracts/tasks.ts';
import { arrive, SHARD_SIZE } from './barrier.ts';
import { runSpace } from './keyspace.ts';
import { type Entry, readEntries } from './ledger.ts';
import type { Run } from './run.ts';

/** More rounds would bring a chain of messages near the 16 calls after which Lambda drops it. */
export const MOST_ROUNDS = 3;

/** A reduce task's entry in the ledger, which commits its blocks for the next round as a file's entry does. */
export type ReduceResult = Entry & { partition: string };

export function reduceId(round: number, index: number): string {
  return `r${round}.${String(index).padStart(6, '0')}`;
}

export async function readReduceResults(
  state: State,
  run: Run,
  round: number,
  partitions: readonly string[],
): Promise<ReduceResult[]> {
  const ids = partitions.map((_, index) => reduceId(round, index));
  const entries = await readEntries(state, runSpace(run), ids);
  return partitions.map((partition, index) => ({ ...entries[index], partition }));
}

/** Marks reduce tasks of one round and shard as done. The caller that completes the round sends the next stage. */
export async function markReduced(
  run: Run,
  tasks: readonly [ReduceTask, ...ReduceTask[]],
  services: Services,
): Promise<void> {
  const [{ round, index, of }] = tasks;
  const shard = Math.floor(index / SHARD_SIZE);
  const members = tasks.map((task) => task.index);
  const size = Math.min(SHARD_SIZE, of - shard * SHARD_SIZE);
  if (!(await arrive(services, run.name, `reduce-${round}-${shard}`, members, size))) return;
  if (!(await arrive(services, run.name, `round-${round}`, [shard], Math.ceil(of / SHARD_SIZE)))) return;
  const hasNext = run.mode === 'snapshot' && round + 1 < MOST_ROUNDS;
  await services.queue.send([
    hasNext ? { kind: 'gather', run: run.name, round: round + 1 } : { kind: 'finish', run: run.name },
  ]);
}
