import { codeOf, messageOf } from '../contracts/errors.ts';
import type { Services } from '../contracts/ports.ts';
import type { Task } from '../contracts/tasks.ts';
import { perform } from '../pipeline/stages/perform.ts';
import { type Download, webWith } from './downloads.ts';

/** `index` is the task's place in its batch. After a fault of the disk, no other task could succeed either. */
export type Fault = { index: number; message: string; ofDisk: boolean };

/** What a batch came to: the tasks that it sent, and those of its own that failed. */
export type Outcome = { sent: Task[]; faults: Fault[] };

/** Tasks that share their commits, with the files that were downloaded for them. */
export type Batch = { tasks: readonly Task[]; downloads: readonly Download[] };

/** Somewhere that tasks run, one batch at a time. */
export interface Performer {
  perform(batch: Batch): Promise<Outcome>;
  /** Closes its view of the store, which it opens again when it next needs it. */
  rest(): Promise<void>;
}

const DISK_FAULTS: readonly unknown[] = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'];

/** Performs tasks on the calling thread. */
export async function performHere({ tasks, downloads }: Batch, services: Services): Promise<Outcome> {
  const sent: Task[] = [];
  const queue = {
    async send(more: readonly Task[]) {
      for (const task of more) sent.push(task);
    },
  };
  const failures = await perform(tasks, { ...services, queue, web: webWith(downloads, services.web) });
  const faults = failures.map(({ task, error }) => ({
    index: tasks.indexOf(task),
    message: messageOf(error),
    ofDisk: isDiskFault(error),
  }));
  return { sent, faults };
}

/** LMDB's errors carry a number for a code, and call a short write an I/O error. */
function isDiskFault(error: unknown): boolean {
  return DISK_FAULTS.includes(codeOf(error)) || typeof codeOf(error) === 'number';
}
