import type { Services } from '../../contracts/ports.ts';
import { type ActiveRun, activeRuns, noteActive } from '../state/active-runs.ts';
import { arrivals } from '../state/barrier.ts';
import { progressOf } from '../state/progress.ts';
import { findRun, type Run } from '../state/run.ts';
import { shardsOf } from '../state/work-files.ts';
import { abandon, retire } from './abandon.ts';

const MINUTE = 60_000;
/** Longer than a queue takes to try a task on every attempt and hand it to `giveUp`, when attempts end quickly. */
export const STALLED_AFTER = 120 * MINUTE;
/** Longer than a Lambda can run. */
export const QUIET_AFTER = 20 * MINUTE;
const MOST_NUDGES = 4;
/** While other runs move, this one may only be waiting behind them in the queue. */
const MOST_NUDGES_WHEN_BUSY = 24;

const STALLED = 'The run made no progress for hours, although its tasks were sent again. Run fanlake retry.';

export type Sweep = Record<'active' | 'nudged' | 'abandoned' | 'retired', number>;

/** Sends a stalled run's tasks again, ends it when that does not help, and clears away runs that have ended. */
export async function sweep(services: Services): Promise<Sweep> {
  const runs = await activeRuns(services.state);
  const isBusy = runs.some(({ watch }) => watch && services.now() - watch.progressAt < STALLED_AFTER);
  const counts: Sweep = { active: 0, nudged: 0, abandoned: 0, retired: 0 };
  const errors: unknown[] = [];
  for (const active of runs) {
    try {
      const action = await tend(active, isBusy ? MOST_NUDGES_WHEN_BUSY : MOST_NUDGES, services);
      if (action !== 'active') services.log('Swept a run', { run: active.name, action });
      counts[action]++;
    } catch (error) {
      errors.push(error);
    }
  }
  // One run in trouble must not keep the sweeper from the others.
  if (errors.length > 0) throw errors[0];
  return counts;
}

async function tend(active: ActiveRun, mostNudges: number, services: Services): Promise<keyof Sweep> {
  const now = services.now();
  const run = await findRun(services.state, active.name);
  if (!run || run.endedAt !== undefined) {
    const quietAt = run?.endedAt === undefined ? active.startedAt + STALLED_AFTER : run.endedAt + QUIET_AFTER;
    if (now < quietAt) return 'active';
    await retire(active, 'Planning stopped before its end. Start the run again.', services);
    return 'retired';
  }

  const progress = JSON.stringify(await progressOf(run.name, services, Number.POSITIVE_INFINITY));
  const { watch } = active;
  if (watch?.progress !== progress) {
    await noteActive(services.state, { ...active, watch: { progress, progressAt: now, nudges: 0 } });
    return 'active';
  }
  if (now - watch.progressAt < STALLED_AFTER * (watch.nudges + 1)) return 'active';
  if (watch.nudges >= mostNudges) {
    await abandon(run, STALLED, services);
    return 'abandoned';
  }
  await nudge(run, services);
  await noteActive(services.state, { ...active, watch: { ...watch, nudges: watch.nudges + 1 } });
  return 'nudged';
}

/**
 * Sends the tasks of the unfinished shards again, or else gather. That resumes the run, since every stage is
 * idempotent.
 */
async function nudge(run: Run, services: Services): Promise<void> {
  const counted = new Set((await arrivals(services, run.name, ['maps'])).flat());
  const open = shardsOf(run).filter((shard) => !counted.has(shard));
  if (open.length === 0) return services.queue.send([{ kind: 'gather', run: run.name, round: 0 }]);
  await services.queue.send(open.map((shard) => ({ kind: 'dispatch', run: run.name, shard })));
}
