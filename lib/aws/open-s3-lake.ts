import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { Lake } from '../contracts/ports.ts';
import { nameOf } from './clients.ts';
import { s3Lake } from './s3-lake.ts';
import { callersClient, parseS3Address } from './s3-objects.ts';

/** The lake at `s3://bucket[/prefix]`, with the caller's credentials or none. It needs no stack. */
export async function openS3Lake(address: string): Promise<Lake> {
  const place = parseS3Address(address);
  if (!place)
    throw new UsageError(`${address} is not a lake's address. Write --lake s3://bucket or s3://bucket/prefix.`);
  const { Bucket } = place;
  const root = place.Key.replace(/\/*$/, '/').replace(/^\/$/, '');
  const s3 = await callersClient();
  const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket, Prefix: root, MaxKeys: 1 })).catch((cause) => {
    if (nameOf(cause) === 'NoSuchBucket') throw new UsageError(`There is no bucket ${Bucket}. Check its name.`);
    const advice = 'Check AWS_PROFILE, and that its credentials have s3:ListBucket and s3:GetObject.';
    throw new RunError(`Could not list ${address}: ${messageOf(cause)}. ${advice}`, { cause });
  });
  if (root && !Contents?.length) throw new UsageError(`${address} holds nothing. Give the prefix that holds tables/.`);
  return s3Lake(s3, Bucket, root);
}
