import { type ByteSource, sourceOfBytes } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { Services } from '../contracts/ports.ts';
import { type Unpacked, unpack } from '../formats/packing/unpack.ts';
import { baseName, isUrl } from './address.ts';
import { orFault } from './content.ts';
import { checkDownload, mismatchOf, rawPathOf, transfer } from './web/download.ts';

/** `stamp` is the listed one only if these are the bytes that it stands for. */
export type OpenedInput = Unpacked & { source: ByteSource; stamp?: string };

type Places = Pick<Services, 'sources' | 'lake' | 'web'>;

/**
 * A file on a disk or in S3 as it now is. A URL from the lake's copy, or else downloaded. A download is kept in the lake
 * once its last chunk has been read, which is when its CRC has been checked.
 */
export async function openUnpacked(file: InputFile, places: Places): Promise<OpenedInput> {
  if (isUrl(file.address)) return openDownload(file, places);
  const { source, stamp } = await openStored(file, places);
  const fault = file.md5 && (await mismatchOf(source, file));
  if (fault) throw new FileError(`${fault}. Copy it again, or correct the list.`);
  return { ...unpack(source, baseName(file.address)), source, stamp };
}

async function openStored(file: InputFile, { sources }: Places): Promise<{ source: ByteSource; stamp?: string }> {
  try {
    return { source: await sources.open(file, true), stamp: file.stamp };
  } catch (error) {
    if (!(error instanceof FileError) || error.outcome === 'missing') throw error;
    // Under the listed stamp, the new content would pass for unchanged if the old ever came back.
    return { source: await sources.open(file) };
  }
}

async function openDownload(file: InputFile, { lake, web }: Places): Promise<OpenedInput> {
  const path = rawPathOf(file);
  const check = (bytes: Uint8Array) => checkDownload(bytes, file);
  const stored = path ? await lake.read(path) : undefined;
  // The lake's copy was verified when it was stored, but the list or the copy may have changed since.
  const kept = stored && !(await orFault(check(stored))) ? stored : undefined;
  const bytes = kept ?? (await transfer(file, web, check));
  const source = sourceOfBytes(bytes);
  const { chunks, checksum } = unpack(source, baseName(file.address));

  async function* keepingAtTheEnd(): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks;
    } catch (error) {
      // A damaged copy would otherwise be met again by every retry.
      if (kept && path && error instanceof FileError) await lake.remove([path]);
      throw error;
    }
    // A copy that a power cut spoils is found out by its MD5, so such a write need not wait for the disk.
    if (path && !kept && !file.transient) await lake.write(path, [bytes], file.md5 !== undefined);
  }
  return { chunks: keepingAtTheEnd(), checksum, source, stamp: file.stamp };
}
