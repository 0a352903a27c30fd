import { type Event, PutBucketNotificationConfigurationCommand } from '@aws-sdk/client-s3';
import {
  ChangeMessageVisibilityCommand,
  CreateQueueCommand,
  DeleteMessageCommand,
  type Message,
  ReceiveMessageCommand,
  SendMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { SQSBatchResponse } from 'aws-lambda';
import type { StackFunction, Trigger } from './functions.ts';
import type { Outcome } from './instances.ts';
import { clientsAt } from './resources.ts';
import { ACCOUNT, arnOf, nameIn, REGION, type Template } from './template.ts';

type Invoke = (event: unknown) => Promise<Outcome>;
type Queue = { sqs: SQSClient; QueueUrl: string };
type S3Filter = (Trigger & { Type: 'S3' })['Properties']['Filter'];
type Notification = { Queue: string; Event: string; Filter: S3Filter };
type Bucket = { BucketName: string; NotificationConfiguration?: { QueueConfigurations: Notification[] } };

/** Takes one batch from a trigger, if it has one. Calling the result hands the batch to the function. */
export type Poll = () => Promise<(() => Promise<void>) | undefined>;

/** Lambda's and S3's part in each trigger, under each function's own role. Schedules are left to the caller. */
export async function connectTriggers(
  template: Template,
  functions: readonly StackFunction[],
  endpoint: string,
  invokeByName: (name: string, event: unknown) => Promise<Outcome>,
): Promise<Poll[]> {
  const owner = clientsAt(endpoint);
  const urlOf = (arn: string) => `${endpoint}/${ACCOUNT}/${nameIn(arn)}`;
  const bucket = template.resources<Bucket>('AWS::S3::Bucket').get('Lake');
  const notifications = [...(bucket?.NotificationConfiguration?.QueueConfigurations ?? [])];
  const polls: Poll[] = [];
  for (const lambda of functions) {
    const { sqs } = clientsAt(endpoint, lambda.id);
    const invoke = (event: unknown) => invokeByName(lambda.name, event);
    for (const trigger of Object.values(lambda.Events)) {
      if (trigger.Type === 'SQS') {
        const queue = { sqs, QueueUrl: urlOf(trigger.Properties.Queue) };
        const most = Math.min(10, trigger.Properties.BatchSize);
        polls.push(pollOf(queue, most, (messages) => deliver(queue, messages, trigger, invoke)));
      }
      if (trigger.Type !== 'S3') continue;
      // fauxqs notifies queues and not functions, so S3's events for a function pass through a queue of its name.
      await owner.sqs.send(new CreateQueueCommand({ QueueName: lambda.id }));
      const { Events: Event, Filter } = trigger.Properties;
      notifications.push({ Queue: arnOf('AWS::SQS::Queue', lambda.id), Event, Filter });
      const park = (Queue: string, MessageBody: string) =>
        sqs.send(new SendMessageCommand({ QueueUrl: urlOf(Queue), MessageBody }));
      const queue = { sqs: owner.sqs, QueueUrl: urlOf(lambda.id) };
      polls.push(pollOf(queue, 1, ([message = {}]) => callAsynchronously(queue, message, lambda, invoke, park)));
    }
  }
  const QueueConfigurations = notifications.map(({ Queue, Event, Filter }) => ({
    QueueArn: Queue,
    Events: [Event as Event],
    Filter: { Key: { FilterRules: Filter.S3Key.Rules } },
  }));
  const configuration = { Bucket: bucket?.BucketName, NotificationConfiguration: { QueueConfigurations } };
  await owner.s3.send(new PutBucketNotificationConfigurationCommand(configuration));
  return polls;
}

async function callAsynchronously(
  { sqs, QueueUrl }: Queue,
  message: Message,
  { EventInvokeConfig }: StackFunction,
  invoke: Invoke,
  park: (queue: string, body: string) => Promise<unknown>,
): Promise<void> {
  await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: message.ReceiptHandle }));
  const { MaximumRetryAttempts = 2, DestinationConfig } = EventInvokeConfig ?? {};
  const requestPayload = JSON.parse(message.Body ?? '');
  let { error } = await invoke(requestPayload);
  for (let retry = 0; error && retry < MaximumRetryAttempts; retry++) ({ error } = await invoke(requestPayload));
  if (!error || !DestinationConfig) return;
  const letter = { version: '1.0', requestPayload, responsePayload: error };
  await park(DestinationConfig.OnFailure.Destination, JSON.stringify(letter));
}

/** No delay, batching window or visibility timeout is waited for, and a batch is what one receive gives. */
async function deliver(
  { sqs, QueueUrl }: Queue,
  messages: Message[],
  { Properties }: Trigger & { Type: 'SQS' },
  invoke: Invoke,
) {
  const { result, error } = await invoke({ Records: messages.map((message) => recordOf(message, Properties.Queue)) });
  const isHeeded = Properties.FunctionResponseTypes?.includes('ReportBatchItemFailures');
  const failures = (isHeeded && (result as SQSBatchResponse | undefined)?.batchItemFailures) || [];
  for (const { MessageId, ReceiptHandle } of messages) {
    if (!error && !failures.some(({ itemIdentifier }) => itemIdentifier === MessageId)) {
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    } else {
      const { sqs: owner } = clientsAt(new URL(QueueUrl).origin);
      await owner.send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout: 0 }));
    }
  }
}

function pollOf(
  { sqs, QueueUrl }: Queue,
  MaxNumberOfMessages: number,
  handle: (messages: Message[]) => Promise<void>,
): Poll {
  return async () => {
    const command = new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages, MessageSystemAttributeNames: ['All'] });
    const { Messages = [] } = await sqs.send(command);
    return Messages.length > 0 ? () => handle(Messages) : undefined;
  };
}

function recordOf({ MessageId, ReceiptHandle, Body, Attributes, MD5OfBody }: Message, queue: string) {
  return {
    messageId: MessageId,
    receiptHandle: ReceiptHandle,
    body: Body,
    attributes: Attributes,
    messageAttributes: {},
    md5OfBody: MD5OfBody,
    eventSource: 'aws:sqs',
    eventSourceARN: queue,
    awsRegion: REGION,
  };
}
