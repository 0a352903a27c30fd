import { type ByteSource, sourceOfBytes } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { Services } from '../contracts/ports.ts';
import { type Unpacked, unpack } from '../formats/packing/unpack.ts';
import { baseName, isUrl } from './address.ts';
import { orFault } from './content.ts';
import { checkDownload, mismatchOf, rawPathOf, transfer } from './web/download.ts';

/** `stamp` is absent if the file has changed since it was listed. */
export type OpenedInput = Unpacked & { source: ByteSource; stamp?: string };

type Places = Pick<Services, 'sources' | 'lake' | 'web'>;

/**
 * Opens a file on a disk or in S3, or a URL. A URL is read from raw/ if it is there, and else downloaded. A download is
 * stored in raw/ only after its last chunk has been read, when its CRC has been checked.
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
    // The file has changed since it was listed. It is read without a stamp: with the old one, the ledger would take the
    // old content for unchanged if it ever came back.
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
    // The MD5 would reveal a copy that a power cut had damaged, so a file that has one need not be synced to the disk.
    if (path && !kept && !file.transient) await lake.write(path, [bytes], file.md5 !== undefined);
  }
  return { chunks: keepingAtTheEnd(), checksum, source, stamp: file.stamp };
}
