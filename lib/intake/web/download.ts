import { createHash } from 'node:crypto';
import { type ByteSource, sourceOfBytes } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import type { InputFile } from '../../contracts/files.ts';
import type { Web } from '../../contracts/ports.ts';
import { foreignContent, packingOf } from '../../formats/packing/signatures.ts';
import { unpack } from '../../formats/packing/unpack.ts';
import { declaredChecksum } from '../../formats/packing/zip.ts';
import { baseName } from '../address.ts';
import { orFault } from '../content.ts';
import { checkSize, collectWithin } from '../size-limit.ts';
import { BadDownload, withAttempts } from './attempts.ts';

/**
 * A download with no listed MD5 is test-unpacked if it is this small, so that a damaged one can be fetched again at
 * once.
 */
const CHEAP_TO_UNPACK_BYTES = 2 ** 20;

/**
 * A download's path under raw/, or undefined if it has neither a slot nor an MD5. The name is sanitised, so it cannot
 * escape.
 */
export function rawPathOf({ address, slot, rawFolder, md5 }: InputFile): string | undefined {
  if (!slot || !rawFolder) return md5 && `raw/web/${md5}`;
  return `raw/${rawFolder}/${slot.day.replaceAll('-', '/')}/${baseName(address)
    .replace(/[^\w.-]/g, '_')
    .slice(0, 100)}`;
}

/** Downloads a file, and tries again while `check` refuses it. */
export async function transfer(
  file: InputFile,
  web: Web,
  check?: (bytes: Uint8Array) => Promise<void>,
): Promise<Uint8Array> {
  const from = (url: string) =>
    withAttempts(web, async () => {
      const bytes = await collectWithin('downloadBytes', web.stream(url));
      await check?.(bytes);
      return bytes;
    });
  checkSize(file.size ?? 0, 'downloadBytes');
  return from(file.address).catch((error: unknown) => {
    if (file.fallback && error instanceof FileError && error.outcome === 'missing') return from(file.fallback);
    throw error;
  });
}

/** Throws unless these are the listed bytes, as far as can be told without unpacking a big file. */
export async function checkDownload(bytes: Uint8Array, file: InputFile): Promise<void> {
  const source = sourceOfBytes(bytes);
  const name = baseName(file.address);
  const packing = packingOf(bytes);
  const foreign = packing === 'plain' ? foreignContent(bytes) : undefined;
  const mismatch = await mismatchOf(source, file);
  if (mismatch)
    throw new BadDownload(`${foreign ? `is ${foreign.what}, and ` : ''}${mismatch}. Run fanlake retry later.`);

  // If the bytes have the listed MD5, another attempt would only fetch the same again.
  const Damage = file.md5 ? FileError : BadDownload;
  if (/\.zip$/i.test(name) && packing === 'plain') {
    const what = bytes.length === 0 ? '0 bytes' : (foreign?.what ?? 'text');
    throw new Damage(`came from the server as ${what}, not a zip. Run fanlake retry later.`);
  }
  if (file.md5) return;
  const look = async () => {
    if (packing === 'zip') await declaredChecksum(source);
    for await (const _ of unpack(source, name).chunks) if (bytes.length > CHEAP_TO_UNPACK_BYTES) break;
  };
  const fault = await orFault(look());
  if (fault) throw new Damage(fault.message);
}

export async function mismatchOf(source: ByteSource, { size, md5 }: InputFile): Promise<string | undefined> {
  const [found, listed]: [string[], string[]] = [[], []];
  if (size !== undefined && size !== source.size) {
    found.push(`a size of ${source.size} bytes`);
    listed.push(`${size} bytes`);
  }
  if (md5) {
    const hash = createHash('md5');
    for await (const chunk of source.stream(0, source.size)) hash.update(chunk);
    const digest = hash.digest('hex');
    if (digest !== md5) {
      found.push(`the MD5 ${digest}`);
      listed.push(md5);
    }
  }
  return found.length > 0 ? `has ${found.join(' and ')}, but is listed with ${listed.join(' and ')}` : undefined;
}
