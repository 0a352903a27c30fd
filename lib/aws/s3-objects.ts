import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  S3Client,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import { SLOW_CALLS, statusOf } from './clients.ts';
import { pause } from './retries.ts';

const BODY_ATTEMPTS = 3;

export type S3Place = { Bucket: string; Key: string };

/** `etag` has no quotes. A listing also says when the object was written, in milliseconds since 1970. */
export type S3Entry = { key: string; size: number; etag: string; modified?: number };

export type Range = { start: number; end: number };

export function createS3(settings: S3ClientConfig = {}): S3Client {
  return new S3Client({
    ...SLOW_CALLS,
    followRegionRedirects: true,
    // Servers other than AWS's seldom have a host name for each bucket.
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
    // Some of them also send the checksum of a whole object with a range of it.
    responseChecksumValidation: 'WHEN_REQUIRED',
    ...settings,
  });
}

/**
 * A client for the user's machine. Without a region or credentials it is anonymous, which is enough for public buckets.
 */
export async function callersClient(): Promise<S3Client> {
  const { config } = createS3();
  const region = await config.region().catch(() => 'us-east-1');
  try {
    await config.credentials();
    return createS3({ region, credentials: config.credentials });
  } catch {
    const unused = { accessKeyId: 'anonymous', secretAccessKey: 'anonymous' };
    return createS3({ region, credentials: unused, signer: { sign: async (request) => request } });
  }
}

/** A key is taken as typed, since it may hold `?`, `#` or `%`. */
export function parseS3Address(address: string): S3Place | undefined {
  const [, Bucket, Key = ''] = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,62})(?:\/(.*))?$/s.exec(address) ?? [];
  return Bucket ? { Bucket, Key } : undefined;
}

export const quoted = (etag: string): string => `"${etag}"`;
const unquoted = (etag = ''): string => etag.replaceAll('"', '');

/** Undefined for a 404. A 403 is thrown, since it does not tell whether the object exists. */
export async function headObject(s3: S3Client, place: S3Place): Promise<S3Entry | undefined> {
  try {
    const { ContentLength = 0, ETag } = await s3.send(new HeadObjectCommand(place));
    return { key: place.Key, size: ContentLength, etag: unquoted(ETag) };
  } catch (error) {
    if (statusOf(error) === 404) return undefined;
    throw error;
  }
}

export async function* listObjects(s3: S3Client, Bucket: string, Prefix: string): AsyncIterable<S3Entry> {
  let ContinuationToken: string | undefined;
  do {
    const page = await s3.send(new ListObjectsV2Command({ Bucket, Prefix, ContinuationToken }));
    for (const { Key = '', Size = 0, ETag, LastModified } of page.Contents ?? [])
      yield { key: Key, size: Size, etag: unquoted(ETag), modified: LastModified?.getTime() };
    ContinuationToken = page.NextContinuationToken;
  } while (ContinuationToken);
}

/**
 * `size` is that of the whole object, even for a range. The SDK does not retry a body that breaks off, so this does.
 */
export async function getObject(
  s3: S3Client,
  place: S3Place,
  { range, etag }: { range?: Range; etag?: string } = {},
): Promise<{ bytes: Uint8Array; size: number; etag: string }> {
  const input = { ...place, Range: range && `bytes=${range.start}-${range.end - 1}`, IfMatch: etag && quoted(etag) };
  for (let attempt = 1; ; attempt++) {
    const { Body, ContentRange, ETag } = await s3.send(new GetObjectCommand(input));
    try {
      const bytes = Buffer.concat(await (Body as Readable).toArray());
      return { bytes, size: Number(ContentRange?.split('/')[1] ?? bytes.length), etag: unquoted(ETag) };
    } catch (error) {
      if (attempt === BODY_ATTEMPTS) throw error;
      await pause(attempt);
    }
  }
}
