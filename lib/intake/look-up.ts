import { FileError } from '../contracts/errors.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import { isGlob, isUrl } from './address.ts';
import { type FileKind, isNamedAsData, recognise } from './manifests/recognise.ts';
import { isHiddenFolder } from './selection/clutter.ts';

export const LOOKUPS_AT_ONCE = 16;

/** `below` is the way to it from the folder that was searched: empty, or folders that each end in `/`. */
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
    if (!named) return { files: withWays(files, address) };
    const isData = !mayBeManifest || isNamedAsData(file.address);
    return { file, kind: isData ? 'data' : await recognise(file, services) };
  } catch (error) {
    if (error instanceof FileError) return { fault: error };
    throw error;
  }
}

/** A disk says how it reached each file, since links may lead elsewhere. In a bucket the key shows it. */
function withWays(files: readonly (SourceFile | FoundFile)[], input: string): FoundFile[] {
  const parts = input.replace(/\/$/, '').split('/');
  const isPrefix = files[0]?.address.startsWith(`${parts.join('/')}/`);
  const depth = isPrefix ? parts.length : namedDepth(parts);
  return files.map((file) => {
    if ('below' in file) return file;
    const folders = file.address.split('/').slice(depth, -1);
    return { ...file, below: folders.map((folder) => `${folder}/`).join('') };
  });
}

/** How many of a glob's parts name the folder that it searches. A part that asks for hidden folders is among them. */
export function namedDepth(parts: readonly string[]): number {
  return Math.max(parts.findIndex(isGlob), parts.slice(0, -1).findLastIndex(isHiddenFolder) + 1);
}
