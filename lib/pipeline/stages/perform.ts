import type { Services } from '../../contracts/ports.ts';
import type { Task, TaskFailure } from '../../contracts/tasks.ts';
import { dispatch } from './dispatch.ts';
import { finish } from './finish.ts';
import { gather } from './gather.ts';
import { mapPieces } from './map.ts';
import { plan } from './plan.ts';
import { reducePartitions } from './reduce.ts';

export { giveUp } from '../recovery/give-up.ts';

/** Performs tasks of any kind. Returns those that failed, which the queue is to deliver again. */
export async function perform(tasks: readonly Task[], services: Services): Promise<TaskFailure[]> {
  const maps = tasks.filter((task) => task.kind === 'map');
  const reduces = tasks.filter((task) => task.kind === 'reduce');
  const failures = [...(await mapPieces(maps, services)), ...(await reducePartitions(reduces, services))];
  for (const task of tasks) {
    try {
      if (task.kind === 'plan') await plan(task, services);
      else if (task.kind === 'dispatch') await dispatch(task, services);
      else if (task.kind === 'gather') await gather(task, services);
      else if (task.kind === 'finish') await finish(task, services);
    } catch (error) {
      failures.push({ task, error });
    }
  }
  return failures;
}
