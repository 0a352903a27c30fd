import type { S3Event } from 'aws-lambda';
import type { Task } from '../../contracts/tasks.ts';
import { plansOf } from './manifests.ts';

const KINDS: readonly unknown[] = ['dispatch', 'map', 'gather', 'reduce', 'finish'];
const CAUSE_LENGTH = 300;

/** The cause to report when there is no error, because Lambda killed the function. */
const STOPPED = 'Its function never answered, most likely for lack of time or memory.';

/**
 * A dead letter: `task` and `cause` from a function's last attempt, or the payloads of an asynchronous call that
 * failed.
 */
type DeadLetter = {
  task?: unknown;
  cause?: string;
  requestPayload?: S3Event;
  responsePayload?: { errorMessage?: string } | null;
};

/** Checks a message only lightly, since only the stack's own roles can send to its queues. */
export function taskOf(message: unknown): Task {
  const { kind, run } = (message ?? {}) as Partial<Task>;
  if (KINDS.includes(kind) && typeof run === 'string') return message as Task;
  throw new Error('The message is not a task that this release knows.');
}

/** The tasks in a dead letter, each with the cause of its failure. A message that SQS moved there is the bare task. */
export function lostTasksOf(message: unknown, jobNames: readonly string[]): { task: Task; cause: string }[] {
  const { task, cause, requestPayload, responsePayload } = (message ?? {}) as DeadLetter;
  if (!requestPayload) return [{ task: taskOf(task ?? message), cause: sentenceOf(cause) }];
  return plansOf(requestPayload, jobNames).map((plan) => ({
    task: plan,
    cause: sentenceOf(responsePayload?.errorMessage),
  }));
}

function sentenceOf(error: string | undefined): string {
  return error ? `The last error was: ${error.slice(0, CAUSE_LENGTH).replace(/\.?$/, '.')}` : STOPPED;
}
