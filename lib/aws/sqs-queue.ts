import { ChangeMessageVisibilityCommand, SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import { groupBy } from '../contracts/grouping.ts';
import type { Queue } from '../contracts/ports.ts';
import type { Task } from '../contracts/tasks.ts';
import { sendUntilAccepted } from './batches.ts';
import { QUICK_CALLS } from './clients.ts';

const MESSAGES_A_BATCH = 10;
const BYTES_A_BATCH = 2 ** 20;
/** `JSON.stringify` does not escape these characters, and SQS refuses them. */
const NON_CHARACTERS = /[\ufffe\uffff]/g;

export type QueueUrls = Record<'map' | 'reduce', string>;

export function createSqs(): SQSClient {
  // Otherwise a queue's URL would overrule an endpoint that the environment sets.
  return new SQSClient({ ...QUICK_CALLS, useQueueUrlAsEndpoint: false });
}

/** `Queue` on two queues, one for each function that performs tasks. */
export function sqsQueue(sqs: SQSClient, urls: QueueUrls): Queue {
  return {
    async send(tasks) {
      for (const [queue, group] of groupBy(tasks, queueOf)) await sendMessages(sqs, urls[queue], group);
    },
  };
}

function queueOf({ kind }: Task): keyof QueueUrls {
  if (kind === 'plan') throw new Error('On AWS a run starts with a manifest, not with a message.');
  return kind === 'dispatch' || kind === 'map' ? 'map' : 'reduce';
}

export async function sendMessages(sqs: SQSClient, QueueUrl: string, messages: readonly unknown[]): Promise<void> {
  await sendUntilAccepted(packed(messages.map(bodyOf)), `take messages for ${QueueUrl}`, async (bodies) => {
    const Entries = bodies.map((MessageBody, index) => ({ Id: String(index), MessageBody }));
    const { Successful = [], Failed = [] } = await sqs.send(new SendMessageBatchCommand({ QueueUrl, Entries }));
    const refused = Failed.find(({ SenderFault }) => SenderFault);
    if (refused) throw new Error(`SQS refused a message: ${refused.Message ?? refused.Code}`);
    const sent = new Set(Successful.map(({ Id }) => Number(Id)));
    return bodies.filter((_, index) => !sent.has(index));
  });
}

export async function deliverAgainIn(
  sqs: SQSClient,
  QueueUrl: string,
  receipt: string,
  seconds: number,
): Promise<void> {
  await sqs.send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle: receipt, VisibilityTimeout: seconds }));
}

function bodyOf(message: unknown): string {
  return JSON.stringify(message).replace(NON_CHARACTERS, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

function packed(bodies: readonly string[]): string[][] {
  const batches: string[][] = [];
  let bytes = 0;
  for (const body of bodies) {
    const size = Buffer.byteLength(body);
    const last = batches.at(-1);
    const fits = last && last.length < MESSAGES_A_BATCH && bytes + size <= BYTES_A_BATCH;
    if (fits) last.push(body);
    else batches.push([body]);
    bytes = fits ? bytes + size : size;
  }
  return batches;
}
