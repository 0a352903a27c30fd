import type { Counters, Key, Services } from '../../contracts/ports.ts';
import { addReasons } from '../../contracts/row-counts.ts';
import { expiry } from './records.ts';

/** A set of this many task numbers stays within the 1 KB that DynamoDB bills as one write. */
export const SHARD_SIZE = 200;

/** Tasks mark the set of their shard, and a full shard marks the set above it. */
export type Barrier = `map-${number}` | 'maps' | `reduce-${number}-${number}` | `round-${number}` | 'usage';

const keyOf = (run: string, barrier: Barrier): Key => ({ pk: `run#${run}#${barrier}`, sk: 'marks' });

/**
 * Marks tasks as done, and says whether all `size` now are. Marking twice changes nothing, so more than one caller
 * may hear yes. What this process used since its last mark rides along on the same write.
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

/** For stages that mark no barrier. */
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
