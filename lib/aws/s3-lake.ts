import { Readable } from 'node:stream';
import { CopyObjectCommand, DeleteObjectCommand, DeleteObjectsCommand, type S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { compareText } from '../contracts/grouping.ts';
import type { Lake, LakeObject } from '../contracts/ports.ts';
import { batchesOf, sendUntilAccepted } from './batches.ts';
import { nameOf, statusOf } from './clients.ts';
import { pause } from './retries.ts';
import { getObject, headObject, listObjects, quoted, type S3Entry } from './s3-objects.ts';

const KEYS_A_DELETE = 1000;
const MOST_CONFLICTS = 8;

const CONTENT_TYPES = new Map([
  ['csv', 'text/csv; charset=utf-8'],
  ['json', 'application/json'],
  ['parquet', 'application/vnd.apache.parquet'],
]);

type Condition = { IfMatch?: string; IfNoneMatch?: '*' };

const conditionOf = (version: string | undefined): Condition =>
  version ? { IfMatch: quoted(version) } : { IfNoneMatch: '*' };

/** `Lake` on a bucket, or on the keys under `root`, which then ends in `/`. A version is an ETag. */
export function s3Lake(s3: S3Client, Bucket: string, root = ''): Lake {
  const placeOf = (path: string) => ({ Bucket, Key: root + path });
  const objectOf = ({ key, size, etag }: S3Entry): LakeObject => ({
    path: key.slice(root.length),
    size,
    version: etag,
  });

  // For a multipart upload, the SDK applies the condition to the request that completes it.
  const upload = async (path: string, chunks: readonly Uint8Array[], condition: Condition = {}) => {
    const Body = chunks.length > 1 ? Readable.from(chunks) : (chunks[0] ?? new Uint8Array());
    const ContentType = CONTENT_TYPES.get(path.slice(path.lastIndexOf('.') + 1));
    await new Upload({ client: s3, params: { ...placeOf(path), Body, ContentType, ...condition } }).done();
  };

  return {
    addressOf: (path) => `s3://${Bucket}/${root}${path}`,
    async stat(path) {
      const entry = await headObject(s3, placeOf(path));
      return entry && objectOf(entry);
    },
    async read(path, range) {
      try {
        return (await getObject(s3, placeOf(path), { range })).bytes;
      } catch (error) {
        if (nameOf(error) === 'NoSuchKey') return undefined;
        if (statusOf(error) === 416) return new Uint8Array();
        throw error;
      }
    },
    async list(prefix) {
      const objects: LakeObject[] = [];
      for await (const entry of listObjects(s3, Bucket, root + prefix)) {
        // The console makes an empty object for each folder that someone creates in it.
        if (!entry.key.endsWith('/')) objects.push(objectOf(entry));
      }
      return objects.sort((a, b) => compareText(a.path, b.path));
    },
    write: (path, chunks) => upload(path, chunks),
    async replace(path, chunks, version) {
      if (chunks) return ifUnchanged(() => upload(path, chunks, conditionOf(version)));
      if (!version) return !(await headObject(s3, placeOf(path)));
      return ifUnchanged(() => s3.send(new DeleteObjectCommand({ ...placeOf(path), IfMatch: quoted(version) })));
    },
    link(source, path, version) {
      const CopySource = `${Bucket}/${root}${source}`.split('/').map(encodeURIComponent).join('/');
      return ifUnchanged(() =>
        s3.send(new CopyObjectCommand({ ...placeOf(path), CopySource, ...conditionOf(version) })),
      );
    },
    remove: (paths) =>
      sendUntilAccepted(batchesOf(paths, KEYS_A_DELETE), `delete objects from ${Bucket}`, async (batch) => {
        const Delete = { Objects: batch.map((path) => ({ Key: root + path })), Quiet: true };
        const { Errors = [] } = await s3.send(new DeleteObjectsCommand({ Bucket, Delete }));
        const denied = Errors.find(({ Code }) => Code === 'AccessDenied');
        if (denied) throw new Error(`Access is denied to delete s3://${Bucket}/${denied.Key}.`);
        return Errors.flatMap(({ Key }) => Key?.slice(root.length) ?? []);
      }),
  };
}

/**
 * Makes a conditional write, and returns false if the condition fails. That is a 412 (the object differs), or a 404
 * (the object, a copy's source, or a multipart upload that was already completed is gone). A 409 means only that
 * another write was under way, which may have failed, so this one is tried again.
 * https://docs.aws.amazon.com/AmazonS3/latest/userguide/conditional-requests.html
 */
async function ifUnchanged(write: () => Promise<unknown>): Promise<boolean> {
  for (let attempt = 1; ; attempt++) {
    try {
      await write();
      return true;
    } catch (error) {
      const status = statusOf(error);
      if (status === 412 || (status === 404 && nameOf(error) !== 'NoSuchBucket')) return false;
      if (status !== 409 || attempt === MOST_CONFLICTS) throw error;
      await pause(attempt);
    }
  }
}
