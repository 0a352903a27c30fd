import type { Counters, Key, Services } from '../../contracts/ports.ts';
import { addReasons } from '../../contracts/row-counts.ts';
import { expiry } from './records.ts';

/** A set of this many task numbers stays within the 1 KB that DynamoDB bills as one write. */
export const SHARD_SIZE = 200;

/**
 * A barrier is a set of finished tasks. Each shard has one, and a complete shard is added to the barrier of its stage.
 */
export type Barrier = `map-${number}` | 'maps' | `reduce-${number}-${number}` | `round-${number}` | 'usage';

const keyOf = (run: string, barrier: Barrier): Key => ({ pk: `run#${run}#${barrier}`, sk: 'marks' });

/**
 * Marks tasks as done, and returns true once all `size` are. Marking is idempotent, so several callers may get true.
 * The same write adds this process's usage since its last mark, which saves a request.
 */
export async function arrive(
  services: Services,
  run: string,
  barrier: Barrier,
  members: number[],
  size: number,
): Promise<boolean> {
  const counters = services.meter?.drain() ?? {};
  const marks = await services.state.mark(keyOf(run, barrier), { members, counters }, expiry(services));
  return marks.members.length >= size;
}

/** Records usage for the stages that mark no barrier. */
export async function recordUsage(services: Services, run: string): Promise<void> {
  if (services.meter) await arrive(services, run, 'usage', [0], 1);
}

export async function arrivals({ state }: Services, run: string, barriers: readonly Barrier[]): Promise<number[][]> {
  return (await state.marks(barriers.map((barrier) => keyOf(run, barrier)))).map(({ members }) => members);
}

export async function usageOf(
  { state, meter }: Services,
  run: string,
  barriers: readonly Barrier[],
): Promise<Counters> {
  const usage: Counters = {};
  for (const { counters } of await state.marks(barriers.map((name) => keyOf(run, name)))) addReasons(usage, counters);
  addReasons(usage, meter?.drain() ?? {});
  return usage;
}

export function reduceBarriers(round: number, tasks: number): Barrier[] {
  return Array.from({ length: Math.ceil(tasks / SHARD_SIZE) }, (_, shard) => `reduce-${round}-${shard}` as const);
}
