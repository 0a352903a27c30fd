import { randomBytes } from 'node:crypto';
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { S3Client } from '@aws-sdk/client-s3';
import type { Services } from '../contracts/ports.ts';
import { createWeb } from '../intake/web/web.ts';
import { PIECE_BYTES } from './cost/snapshot-workload.ts';
import { dynamoState } from './dynamo-state.ts';
import { s3Lake } from './s3-lake.ts';
import { s3Sources } from './s3-sources.ts';
import { stackJobs } from './stack-jobs.ts';

/** A stack's settings. Its functions get them from their environment, and the command from the stack's outputs. */
export interface StackSettings {
  bucket: string;
  table: string;
  /** With commas between them. */
  allowedHosts: string;
  inputBuckets: string;
}

/** The services that a stack's functions and the `--stack` command have in common. */
export function stackServices(
  { bucket, table, allowedHosts, inputBuckets }: StackSettings,
  { s3, dynamo }: { s3: S3Client; dynamo: DynamoDBClient },
  loadJob: Services['loadJob'] = stackJobs().load,
): Omit<Services, 'queue' | 'log'> {
  return {
    lake: s3Lake(s3, bucket),
    state: dynamoState(dynamo, table),
    sources: s3Sources([bucket, ...listOf(inputBuckets)], s3),
    web: createWeb(listOf(allowedHosts)),
    loadJob,
    now: Date.now,
    uniqueToken: () => randomBytes(5).readUIntBE(0, 5).toString(36).padStart(8, '0'),
    everydayLayout: 'items',
    pieceBytes: PIECE_BYTES,
  };
}

export function listOf(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
