import type { Services } from '../../contracts/ports.ts';
import { arrivals, reduceBarriers } from './barrier.ts';
import { MOST_ROUNDS } from './receipts.ts';
import { findRun } from './run.ts';
import { findWork, shardsOf } from './work-files.ts';

export type Progress = { stage: 'plan' | 'map' | 'reduce' | 'ended'; round: number; done: number; total: number };

/** How many tasks of its present stage a run has done. */
export async function progressOf(name: string, services: Services): Promise<Progress> {
  const run = await findRun(services.state, name);
  if (!run || run.endedAt !== undefined) return { stage: run ? 'ended' : 'plan', round: 0, done: 0, total: 0 };
  for (let round = MOST_ROUNDS - 1; round >= 0; round--) {
    const total = (await findWork(services.lake, run, `round-${round}`))?.partitions.length;
    if (!total) continue;
    const marked = await arrivals(services, name, reduceBarriers(round, total));
    return { stage: 'reduce', round, done: marked.flat().length, total };
  }
  const barriers = shardsOf(run).map((shard) => `map-${shard}` as const);
  return { stage: 'map', round: 0, done: (await arrivals(services, name, barriers)).flat().length, total: run.pieces };
}
