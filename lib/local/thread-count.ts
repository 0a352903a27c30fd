import { opendirSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { codeOf } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { RunRequest } from '../contracts/request.ts';

/** Up to these, a run is over sooner than threads could start and warm up. */
const SMALL = { files: 64, inputBytes: 2 ** 20, storeBytes: 2 ** 20 };

export interface Workload {
  files: readonly InputFile[];
  /** The size of the lake's state. In a big lake, even one small file may have large partitions to merge. */
  storeBytes: number;
  /** Whether the job is a module of the user's. */
  isOwnJob: boolean;
}

/**
 * How many worker threads a run can make use of. The user's code always gets one, so that Ctrl-C can stop an endless
 * loop in it, and an exit fails only its task.
 */
export function usefulThreads({ files, storeBytes, isOwnJob }: Workload): number {
  if (storeBytes > SMALL.storeBytes || !areSmall(files)) return Number.POSITIVE_INFINITY;
  return isOwnJob ? 1 : 0;
}

/** A guess ahead of the listing, so that the threads of a large run can start while its files are listed. */
export function seemsLarge({ inputs = [] }: RunRequest): boolean {
  if (inputs.length > SMALL.files) return true;
  return inputs.some((input) => typeof input === 'string' && isAbsolute(input) && mayHoldMany(input));
}

function mayHoldMany(path: string): boolean {
  try {
    const folder = opendirSync(path);
    let entries = 0;
    while (entries <= SMALL.files && folder.readSync()) entries++;
    folder.closeSync();
    return entries > SMALL.files;
  } catch (error) {
    // A path that is neither a file nor a folder may be a glob.
    return codeOf(error) !== 'ENOTDIR';
  }
}

function areSmall(files: readonly InputFile[]): boolean {
  if (files.length > SMALL.files) return false;
  const sizes = files.map(({ size, problem }) => (problem ? 0 : (size ?? Number.POSITIVE_INFINITY)));
  return sizes.reduce((sum, size) => sum + size, 0) <= SMALL.inputBytes;
}
