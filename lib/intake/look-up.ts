import { FileError } from '../contracts/errors.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import { isUrl } from './address.ts';
import { type FileKind, isNamedAsData, recognise } from './recognise.ts';

export const LOOKUPS_AT_ONCE = 16;

/** What is at an address: one file and its kind, the files that a folder, prefix or glob holds, or a fault. */
export type Found = { file: SourceFile; kind: FileKind } | { files: SourceFile[] } | { fault: FileError };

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
    if (!file) throw new FileError('does not exist, or holds no files. Check the path.', { outcome: 'missing' });
    if (!named) return { files };
    const isData = !mayBeManifest || isNamedAsData(file.address);
    return { file, kind: isData ? 'data' : await recognise(file, services) };
  } catch (error) {
    if (error instanceof FileError) return { fault: error };
    throw error;
  }
}
