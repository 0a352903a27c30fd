import type { ConsumedCapacity } from '@aws-sdk/client-dynamodb';
import type { S3Client } from '@aws-sdk/client-s3';
import type { Counters, Meter } from '../../contracts/ports.ts';
import { nameOf } from '../clients.ts';
import { price, type Unit } from './prices.ts';

/** The START, END and REPORT lines that Lambda logs for each call. */
export const PLATFORM_LOG_BYTES = 340;

/**
 * The unit that one attempt at each command is billed in. DynamoDB's commands report their own cost in their replies.
 */
const BILLED_AS: Record<string, Unit> = {
  GetObjectCommand: 's3_reads',
  HeadObjectCommand: 's3_reads',
  PutObjectCommand: 's3_writes',
  CopyObjectCommand: 's3_writes',
  ListObjectsV2Command: 's3_writes',
  CreateMultipartUploadCommand: 's3_writes',
  UploadPartCommand: 's3_writes',
  CompleteMultipartUploadCommand: 's3_writes',
  SendMessageBatchCommand: 'sqs_requests',
  ChangeMessageVisibilityCommand: 'sqs_requests',
};

const READS = new Set(['BatchGetItemCommand', 'QueryCommand', 'ScanCommand']);

/** Counts what one Lambda instance uses. Usage after a call's last `drain` is counted with the instance's next call. */
export class UsageMeter implements Meter {
  readonly price = price;
  #usage: Counters = {};
  #gigabytes = 0;
  #clockedTo: number | undefined;
  /** The time that the cold start took, which is billed with the first call. Any wait for that call is not billed. */
  #startMilliseconds = performance.now();

  add(unit: Unit, amount: number): void {
    this.#usage[unit] = (this.#usage[unit] ?? 0) + amount;
  }

  beginCall(memoryMegabytes: number): void {
    this.#gigabytes = memoryMegabytes / 1024;
    this.#clockedTo = performance.now() - this.#startMilliseconds;
    this.#startMilliseconds = 0;
    this.add('lambda_calls', 1);
    this.add('log_bytes', PLATFORM_LOG_BYTES);
  }

  endCall(): void {
    this.#clock();
    this.#clockedTo = undefined;
  }

  drain(): Counters {
    this.#clock();
    const usage = this.#usage;
    this.#usage = {};
    return usage;
  }

  /** Counts every attempt that a client makes, so its retries too. */
  watch<Client extends { middlewareStack: object }>(client: Client): Client {
    // Every client's middleware stack has the same shape, though the SDK gives each its own type.
    (client.middlewareStack as S3Client['middlewareStack']).add(
      (next, { commandName = '' }) =>
        async (call) => {
          const unit = BILLED_AS[commandName];
          if (unit) this.add(unit, 1);
          try {
            const result = await next(call);
            this.#addCapacity(commandName, result.output as Reply);
            return result;
          } catch (error) {
            if (nameOf(error) === 'ConditionalCheckFailedException') this.add('write_units', 1);
            throw error;
          }
        },
      { step: 'deserialize', priority: 'high' },
    );
    return client;
  }

  #addCapacity(command: string, { ConsumedCapacity = [] }: Reply): void {
    for (const { CapacityUnits = 0 } of [ConsumedCapacity].flat()) {
      this.add(READS.has(command) ? 'read_units' : 'write_units', CapacityUnits);
    }
  }

  #clock(): void {
    if (this.#clockedTo === undefined) return;
    const now = performance.now();
    this.add('lambda_gb_ms', Math.round((now - this.#clockedTo) * this.#gigabytes));
    this.#clockedTo = now;
  }
}

type Reply = { ConsumedCapacity?: ConsumedCapacity | ConsumedCapacity[] };
