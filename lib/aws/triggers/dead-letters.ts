import type { S3Event } from 'aws-lambda';
import type { Task } from '../../contracts/tasks.ts';
import { plansOf } from './manifests.ts';

const KINDS: readonly unknown[] = ['dispatch', 'map', 'gather', 'reduce', 'finish'];
const CAUSE_LENGTH = 300;

/** A function that is stopped from outside leaves no error behind. */
const STOPPED = 'Its function never answered, most likely for lack of time or memory.';

/** What a function sends after its last attempt, and what Lambda sends for an asynchronous call that it gave up. */
type Letter = {
  task?: unknown;
  cause?: string;
  requestPayload?: S3Event;
  responsePayload?: { errorMessage?: string } | null;
};

/** Only the stack's own roles can send to its queues, so a glance is check enough. */
export function taskOf(message: unknown): Task {
  const { kind, run } = (message ?? {}) as Partial<Task>;
  if (KINDS.includes(kind) && typeof run === 'string') return message as Task;
  throw new Error('The message is not a task that this release knows.');
}

/** The tasks in a dead letter, each with a sentence on why. One that SQS moved there is the task as it was sent. */
export function lostTasksOf(message: unknown, jobNames: readonly string[]): { task: Task; cause: string }[] {
  const { task, cause, requestPayload, responsePayload } = (message ?? {}) as Letter;
  if (!requestPayload) return [{ task: taskOf(task ?? message), cause: sentenceOf(cause) }];
  return plansOf(requestPayload, jobNames).map((plan) => ({
    task: plan,
    cause: sentenceOf(responsePayload?.errorMessage),
  }));
}

function sentenceOf(error: string | undefined): string {
  return error ? `The last error was: ${error.slice(0, CAUSE_LENGTH).replace(/\.?$/, '.')}` : STOPPED;
}
