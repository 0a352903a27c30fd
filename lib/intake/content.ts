import type { SourceFile, Sources } from '../contracts/ports.ts';
import { Checksum } from '../formats/packing/checksum.ts';
import { unpack } from '../formats/packing/unpack.ts';
import { baseName } from './address.ts';

/**
 * The checksum of a stored file's unpacked bytes, as the ledger has it, or of their first `length`. Throws a `FileError`
 * if the file cannot be read.
 */
export async function checksumOf(file: SourceFile, sources: Sources, length = Infinity): Promise<string> {
  const checksum = new Checksum();
  for await (const chunk of unpack(await sources.open(file), baseName(file.address)).chunks) {
    checksum.add(chunk.subarray(0, length - checksum.length));
    if (checksum.length >= length) break;
  }
  return checksum.toString();
}
