import { createHash } from 'node:crypto';
import type { S3Event } from 'aws-lambda';
import { runName } from '../../pipeline/report/report-files.ts';

/** An object in an S3 notification. A hand-written test event may give only the bucket and the key. */
export interface CreatedObject {
  key: string;
  address: string;
  time: number;
  etag?: string;
  /** Differs for each write of one key. */
  sequencer?: string;
}

/** The objects created under `prefix`: none for `s3:TestEvent`, which has no records, or for a new folder. */
export function createdUnder(prefix: string, { Records = [] }: Partial<S3Event>): CreatedObject[] {
  return Records.flatMap(({ eventName = 'ObjectCreated', eventTime, s3: { bucket, object } }) => {
    const key = decodeURIComponent(object.key.replaceAll('+', ' '));
    if (!eventName.includes('ObjectCreated') || !key.startsWith(prefix) || key.endsWith('/')) return [];
    const time = eventTime ? Date.parse(eventTime) : Date.now();
    return { key, address: `s3://${bucket.name}/${key}`, time, etag: object.eTag, sequencer: object.sequencer };
  });
}

/** The same name for every delivery of one event, and another for each new write of the key. */
export function runNameFor({ key, time, sequencer, etag }: CreatedObject): string {
  return runName(time, shortHash(`${key} ${sequencer ?? etag}`));
}

export const shortHash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);

/** The folder directly below the first one: `events` for `drop/events/2024/a.zip`. */
export const jobFolderOf = (key: string): string | undefined => /^[^/]+\/([^/]+)\//.exec(key)?.[1];
