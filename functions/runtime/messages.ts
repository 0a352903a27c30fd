import type { SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { deliverAgainIn, sendMessages } from '../../lib/aws/sqs-queue.ts';
import { taskOf } from '../../lib/aws/triggers/dead-letters.ts';
import { messageOf } from '../../lib/contracts/errors.ts';
import type { Task } from '../../lib/contracts/tasks.ts';
import { setting } from './environment.ts';
import { sqs } from './services.ts';
import { logger, meter } from './telemetry.ts';

/** The SQS requests that Lambda makes for each batch: one to receive it, and one to delete it. */
const REQUESTS_A_BATCH = 2;
const FIRST_RETRY_SECONDS = 5;

/** Handles each record, and tells SQS which ones threw, so that only those are delivered again. */
export async function eachRecord(
  { Records }: SQSEvent,
  handle: (record: SQSRecord) => Promise<void>,
): Promise<SQSBatchResponse> {
  meter.add('sqs_requests', REQUESTS_A_BATCH);
  const batchItemFailures = [];
  for (const record of Records) {
    try {
      await handle(record);
    } catch (error) {
      logger.error('A message failed', { message_id: record.messageId, ...subjectOf(record), error });
      batchItemFailures.push({ itemIdentifier: record.messageId });
    }
  }
  return { batchItemFailures };
}

/** Performs the tasks of a queue. One that throws comes back in seconds, not after the visibility timeout. */
export function eachTask(event: SQSEvent, queueUrl: string, perform: (task: Task) => Promise<void>) {
  return eachRecord(event, async (record) => {
    const task = taskOf(JSON.parse(record.body));
    try {
      await perform(task);
    } catch (error) {
      const receives = Number(record.attributes.ApproximateReceiveCount);
      if (receives < Number(setting('MOST_RECEIVES'))) {
        // If this fails too, the message only waits longer.
        await deliverAgainIn(sqs, queueUrl, record.receiptHandle, FIRST_RETRY_SECONDS * 3 ** (receives - 1)).catch(
          () => {},
        );
        throw error;
      }
      // SQS would move the message to the dead-letter queue by itself, but the report would then lack the cause.
      logger.error('A task failed for the last time', { ...subjectOf(record), error });
      await sendMessages(sqs, setting('DEAD_LETTER_QUEUE_URL'), [{ task, cause: messageOf(error) }]);
    }
  });
}

function subjectOf({ body }: SQSRecord): { run?: string; kind?: string; file?: string } {
  try {
    const task = taskOf(JSON.parse(body));
    return { run: task.run, kind: task.kind, file: task.kind === 'map' ? task.piece.address : undefined };
  } catch {
    return {};
  }
}
