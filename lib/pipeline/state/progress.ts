import type { Services } from '../../contracts/ports.ts';
import { arrivals, type Barrier, SHARD_SIZE } from './barrier.ts';
import { MOST_ROUNDS } from './reduce-results.ts';
import { findRun } from './run.ts';
import { findWork } from './work-files.ts';

export type Progress = { stage: 'plan' | 'map' | 'reduce' | 'ended'; round: number; done: number; total: number };

/**
 * How many unfinished shards are read. It is enough for a progress bar, and keeps the cost of watching a run constant.
 */
const SHARDS_READ = 16;

/** How many tasks of its present stage a run has done. Of the unfinished shards it counts only the first few. */
export async function progressOf(name: string, services: Services, shardsRead = SHARDS_READ): Promise<Progress> {
  const run = await findRun(services.state, name);
  if (!run || run.endedAt !== undefined) return { stage: run ? 'ended' : 'plan', round: 0, done: 0, total: 0 };

  const count = async (top: Barrier, prefix: 'map' | `reduce-${number}`, shards: number, total: number) => {
    const finished = new Set((await arrivals(services, name, [top])).flat());
    const open = Array.from({ length: shards }, (_, shard) => shard).filter((shard) => !finished.has(shard));
    const barriers = open.slice(0, shardsRead).map((shard) => `${prefix}-${shard}` as const);
    const marked = (await arrivals(services, name, barriers)).flat().length;
    const whole = Math.round((finished.size * total) / Math.max(1, shards));
    return { done: Math.min(total, whole + marked), total };
  };
  const maps = await count('maps', 'map', run.shards, run.pieces);
  const rounds = maps.done < maps.total ? 0 : run.mode === 'snapshot' ? MOST_ROUNDS : 1;
  for (let round = rounds - 1; round >= 0; round--) {
    const total = (await findWork(services.lake, run, `round-${round}`))?.partitions.length;
    if (total)
      return {
        stage: 'reduce',
        round,
        ...(await count(`round-${round}`, `reduce-${round}`, Math.ceil(total / SHARD_SIZE), total)),
      };
  }
  return { stage: 'map', round: 0, ...maps };
}
