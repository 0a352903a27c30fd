import pMap from 'p-map';
import { messageOf } from '../../contracts/errors.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Task } from '../../contracts/tasks.ts';
import { giveUp, perform } from './perform.ts';

const ATTEMPTS = 3;
const TASKS_AT_ONCE = 8;

/** Performs in this process the tasks that `start` sends, and all that follow from them. */
export async function performAll(start: (services: Services) => Promise<void>, ports: Services): Promise<void> {
  const waiting: Task[] = [];
  const send = async (tasks: readonly Task[]) => {
    for (const task of tasks) waiting.push(task);
  };
  const services = { ...ports, queue: { send } };
  const deliver = async (task: Task) => {
    for (let attempt = 1; ; attempt++) {
      const [failure] = await perform([task], services);
      if (!failure) return;
      if (attempt === ATTEMPTS) return giveUp(task, messageOf(failure.error), services);
    }
  };
  await start(services);
  while (waiting.length > 0) await pMap(waiting.splice(0), deliver, { concurrency: TASKS_AT_ONCE });
}
