import { FileError } from '../contracts/errors.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import { isGlob, isUrl } from './address.ts';
import { type FileKind, isNamedAsData, recognise } from './manifests/recognise.ts';
import { isHiddenFolder } from './selection/clutter.ts';

export const LOOKUPS_AT_ONCE = 16;

/** `below` is its folder relative to the one that was searched: empty, or a path that ends in `/`. */
export type FoundFile = SourceFile & { below: string };

/** What is at an address: one file and its kind, the files that a folder, prefix or glob holds, or a fault. */
export type Found = { file: SourceFile; kind: FileKind } | { files: FoundFile[] } | { fault: FileError };

export async function lookUp(
  address: string,
  services: Services,
  { mayBeManifest = true, namedOnly = false } = {},
): Promise<Found> {
  try {
    const { named, files } = isUrl(address)
      ? { named: true, files: [{ address }] }
      : await services.sources.find(address, namedOnly);
    const [file] = files;
    if (!file)
      throw new FileError(`does not exist, or holds no files: nothing is at ${address}. Check the path.`, {
        outcome: 'missing',
      });
    if (!named) return { files: withSubfolders(files, address) };
    const isData = !mayBeManifest || isNamedAsData(file.address);
    return { file, kind: isData ? 'data' : await recognise(file, services) };
  } catch (error) {
    if (error instanceof FileError) return { fault: error };
    throw error;
  }
}

/** Adds `below` to files in S3. Files on a disk have it already, since links make it differ from their address. */
function withSubfolders(files: readonly (SourceFile | FoundFile)[], input: string): FoundFile[] {
  const parts = input.replace(/\/$/, '').split('/');
  const isPrefix = files[0]?.address.startsWith(`${parts.join('/')}/`);
  const depth = isPrefix ? parts.length : namedDepth(parts);
  return files.map((file) => {
    if ('below' in file) return file;
    const folders = file.address.split('/').slice(depth, -1);
    return { ...file, below: folders.map((folder) => `${folder}/`).join('') };
  });
}

/**
 * How many leading parts of a glob name the folder to search. A part that names a hidden folder counts, so that its
 * files are not passed over as hidden.
 */
export function namedDepth(parts: readonly string[]): number {
  return Math.max(parts.findIndex(isGlob), parts.slice(0, -1).findLastIndex(isHiddenFolder) + 1);
}
