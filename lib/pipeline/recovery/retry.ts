import type { Job } from '../../contracts/job.ts';
import type { Report } from '../../contracts/report.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { isUrl } from '../../intake/address.ts';

/** The request that `fanlake retry` makes for a run, or undefined if there is nothing to retry. */
export function retryOf(
  { status, files, problems, request, dataset, operation }: Report,
  mode: Job['mode'],
): RunRequest | undefined {
  if (status === 'complete' || operation) return undefined;
  // The whole request is repeated for a snapshot, which needs all its files, and for a run that loaded files without
  // publishing.
  const isUnpublished = status === 'failed' && files.loaded + files.unchanged > 0;
  if (mode === 'snapshot' || isUnpublished || problems.length === 0) return request;
  const inputs = problems.map(({ file, size, md5 }) => (isUrl(file) || md5 ? { address: file, size, md5 } : file));
  return { ...request, name: dataset, inputs };
}
