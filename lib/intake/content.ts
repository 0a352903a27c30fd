import { FileError } from '../contracts/errors.ts';
import type { SourceFile, Sources } from '../contracts/ports.ts';
import { asBuffer } from '../formats/bytes.ts';
import { Checksum } from '../formats/packing/checksum.ts';
import { type Foreign, foreignContent, packingOf, SIGNATURE_BYTES } from '../formats/packing/signatures.ts';
import { unpack } from '../formats/packing/unpack.ts';
import { declaredChecksum } from '../formats/packing/zip.ts';
import { decodeText } from '../formats/text/decode.ts';
import { textFormOf } from '../formats/text/text-form.ts';
import { baseName } from './address.ts';

const HEAD_BYTES = 64 * 1024;

/** The first unpacked bytes of a file, and whether they are all of it. */
export type Head = { bytes: Buffer; isWhole: boolean };

export async function headOfChunks(chunks: AsyncIterable<Uint8Array>): Promise<Head> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk.subarray(0, HEAD_BYTES - bytes.length)]);
    if (bytes.length === HEAD_BYTES) return { bytes, isWhole: false };
  }
  return { bytes, isWhole: true };
}

export async function headOf(file: SourceFile, sources: Sources): Promise<Head> {
  return headOfChunks(unpack(await sources.open(file), baseName(file.address)).chunks);
}

export function textOf(bytes: Uint8Array): string {
  const { encoding, markLength } = textFormOf(bytes);
  return encoding === 'bytes' ? decodeText(bytes, markLength) : new TextDecoder(encoding).decode(bytes);
}

/** The lines that are not blank. A last line that may be cut off is left out, unless it is the only one. */
export function linesOf({ bytes, isWhole }: Head): string[] {
  const lines = textOf(bytes).split(/\r\n?|\n/);
  return (isWhole || lines.length === 1 ? lines : lines.slice(0, -1)).filter((line) => line.trim() !== '');
}

/** The type of a file that is not plain text, such as a tar or a workbook, judged by its first bytes. */
export async function foreignKindOf(file: SourceFile, sources: Sources): Promise<Foreign | undefined> {
  const source = await sources.open(file);
  return source.size > 0 ? foreignContent(await source.read(0, Math.min(source.size, SIGNATURE_BYTES))) : undefined;
}

/**
 * The checksum of a file's unpacked bytes, or of the first `length` of them, in the ledger's form. Throws a `FileError`
 * if the file cannot be read.
 */
export async function checksumOf(file: SourceFile, sources: Sources, length = Infinity): Promise<string> {
  const source = await sources.open(file);
  const isZip = source.size > 4 && packingOf(await source.read(0, 4)) === 'zip';
  if (isZip && length === Infinity) return String(await declaredChecksum(source));
  const checksum = new Checksum();
  for await (const chunk of unpack(source, baseName(file.address)).chunks) {
    checksum.add(chunk.subarray(0, length - checksum.length));
    if (checksum.length >= length) break;
  }
  source.release?.();
  return String(checksum);
}

/** The unpacked length that a checksum records. */
export function lengthIn(checksum: string): number {
  return Number(checksum.slice(checksum.indexOf('-') + 1));
}

/** The unpacked length, found without unpacking. It is modulo 4 GiB, since a gzip records no more. */
export async function declaredLength(file: SourceFile, sources: Sources): Promise<number> {
  const source = await sources.open(file);
  const packing = source.size > 4 ? packingOf(await source.read(0, 4)) : 'plain';
  if (packing === 'gzip') return asBuffer(await source.read(source.size - 4, source.size)).readUInt32LE();
  return (packing === 'zip' ? (await declaredChecksum(source)).length : source.size) % 2 ** 32;
}

/** Returns a `FileError` instead of throwing it. */
export function orFault<T>(reading: Promise<T>): Promise<T | FileError> {
  return reading.catch((error: unknown) => {
    if (error instanceof FileError) return error;
    throw error;
  });
}

/** Undefined instead of a `FileError`. It is for a look at a file whose map task will report the same error. */
export async function ifReadable<T>(reading: Promise<T>): Promise<T | undefined> {
  const result = await orFault(reading);
  return result instanceof FileError ? undefined : result;
}

/** False for a header alone, or nothing at all. Such files are often the same without being copies. */
export function holdsRows(head: Head): boolean {
  const [first = '', second] = linesOf(head);
  return second !== undefined || /^\s*\{|(?:^|[\s,;|"])-?\d/.test(first);
}
