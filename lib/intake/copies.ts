import type { ByteSource } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import { compareText } from '../contracts/grouping.ts';
import type { Sources } from '../contracts/ports.ts';
import { unpack } from '../formats/packing/unpack.ts';
import { readEntries } from '../formats/packing/zip-directory.ts';
import { baseName, isUrl } from './address.ts';

/** In order of weight. A zip's CRC would show damage that a plain copy hides. */
const MERITS: readonly ((file: InputFile) => boolean)[] = [
  ({ problem }) => !problem,
  ({ problem }) => problem?.outcome !== 'missing',
  ({ size }) => size !== 0,
  ({ stamp }) => stamp !== undefined,
  ({ address }) => !isUrl(address),
  ({ md5 }) => md5 !== undefined,
  ({ address }) => /\.(zip|gz)$/i.test(address),
];

/** Sorts copies of one file, the best first. The order is total, so that the order of inputs has no say. */
export function compareCopies(a: InputFile, b: InputFile): number {
  const deciding = MERITS.find((merit) => merit(a) !== merit(b));
  if (deciding) return deciding(a) ? -1 : 1;
  return compareText(`${b.address} ${b.stamp} ${b.md5}`, `${a.address} ${a.stamp} ${a.md5}`);
}

/** `best`, unless it is a cut zip, an error page or unreadable, and one of the spares is not. */
export async function bestCopy(best: InputFile, spares: readonly InputFile[], sources: Sources): Promise<InputFile> {
  for (const copy of [best, ...spares.toSorted(compareCopies)]) {
    if (copy.problem) break;
    try {
      if (!isUrl(copy.address)) await glanceAt(await sources.open(copy), baseName(copy.address));
      return copy;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  }
  return best;
}

/** A zip's directory is at its end, so it shows a cut without the cost of inflating. */
async function glanceAt(source: ByteSource, name: string): Promise<void> {
  if (/\.zip$/i.test(name)) await readEntries(source);
  else for await (const _ of unpack(source, name).chunks) break;
}
