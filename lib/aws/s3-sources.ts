import type { S3Client } from '@aws-sdk/client-s3';
import { FileError } from '../contracts/errors.ts';
import { LIMITS } from '../contracts/limits.ts';
import type { SourceFile, Sources } from '../contracts/ports.ts';
import { nameOf, statusOf } from './clients.ts';
import {
  callersClient,
  getObject,
  headObject,
  listObjects,
  parseS3Address,
  type S3Entry,
  type S3Place,
} from './s3-objects.ts';
import { sourceOfRanges } from './s3-source.ts';

const GLOB_START = /[*?[{]/;

/** Users' files in S3. Without `allowedBuckets`, any bucket that the caller's own credentials can read. */
export function s3Sources(allowedBuckets?: readonly string[], client?: S3Client): Sources {
  let opened = client && Promise.resolve(client);
  const withS3 = async <T>(call: (s3: S3Client) => Promise<T>): Promise<T> => {
    opened ??= callersClient();
    return opened.then(call).catch(explain);
  };
  const placeOf = (address: string): S3Place => {
    const place = parseS3Address(address);
    if (!place)
      throw new FileError('is not an s3://bucket/key address. Put the file in S3, or pass it to fanlake run --stack.');
    if (!allowedBuckets || allowedBuckets.includes(place.Bucket)) return place;
    throw new FileError(`is in the bucket ${place.Bucket}, which is not allowed. Add it to the stack's InputBuckets.`);
  };
  return {
    async find(address, namedOnly = false) {
      const place = placeOf(address);
      return withS3((s3) => find(s3, place, namedOnly));
    },
    async open({ address, stamp }, pinned) {
      const place = placeOf(address);
      if (!place.Key) throw new FileError('is a bucket, not a file. List it as a prefix.');
      return sourceOfRanges(
        (range, etag) => withS3((s3) => getObject(s3, place, { range, etag })),
        pinned ? stamp : undefined,
      );
    },
  };
}

async function find(s3: S3Client, { Bucket, Key }: S3Place, namedOnly: boolean): ReturnType<Sources['find']> {
  const fileOf = ({ key, size, etag }: S3Entry): SourceFile => ({
    address: `s3://${Bucket}/${key}`,
    size,
    stamp: etag,
  });
  const search = async (prefix: string, wanted: (key: string) => boolean) => {
    const files: SourceFile[] = [];
    for await (const entry of listObjects(s3, Bucket, prefix)) {
      if (!entry.key.endsWith('/') && wanted(entry.key)) files.push(fileOf(entry));
      if (files.length > LIMITS.filesInRun)
        throw new FileError(`holds over ${LIMITS.filesInRun} files. Name a longer prefix.`);
    }
    return files;
  };

  const isFolder = Key === '' || Key.endsWith('/');
  const object = isFolder ? undefined : await headObject(s3, { Bucket, Key });
  if (object) return { named: true, files: [fileOf(object)] };
  if (namedOnly) return { named: false, files: [] };
  const folder = isFolder ? Key : `${Key}/`;
  const files = await search(folder, () => true);
  const globStart = Key.search(GLOB_START);
  if (files.length > 0 || globStart < 0) return { named: false, files };

  // A folder that the glob matches is searched through.
  const glob = Key.replace(/\/$/, '').replace(/[()]/g, '\\$&');
  const matches = (await import('picomatch')).default([glob, `${glob}/**`], { noextglob: true, nonegate: true });
  return { named: false, files: await search(Key.slice(0, globStart), (key) => matches(key)) };
}

/** Turns S3's errors that a retry would not cure into `FileError`s. */
function explain(error: unknown): never {
  const refuse = (message: string, outcome?: 'missing') => new FileError(message, { outcome, cause: error });
  const [name, status] = [nameOf(error), statusOf(error)];
  if (name === 'NoSuchBucket') throw refuse('is in a bucket that does not exist. Check its name.', 'missing');
  if (name === 'InvalidObjectState') throw refuse('is archived in S3 Glacier. Restore it and run fanlake retry.');
  if (status === 404) throw refuse('is not in its bucket. Put it there and run fanlake retry.', 'missing');
  if (status === 412) throw refuse('changed while it was being read. Run fanlake retry.');
  if (status === 403) {
    throw refuse(
      'cannot be read: access is denied. Check the credentials, and that they have s3:GetObject and s3:ListBucket.',
    );
  }
  throw error;
}
