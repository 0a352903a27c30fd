import { createHash } from 'node:crypto';
import { type ByteSource, sourceOfBytes } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { Services, Web } from '../contracts/ports.ts';
import { foreignContent, packingOf } from '../formats/packing/signatures.ts';
import { unpack } from '../formats/packing/unpack.ts';
import { rawPathOf, underMirrorRoot } from '../gdelt/feed.ts';
import { baseName, isUrl } from './address.ts';
import { BadDownload, withAttempts } from './attempts.ts';
import { checkSize, collectWithin } from './size-limit.ts';

/** `stamp` is the listed one only if these are the bytes that it stands for. */
export type OpenedInput = { source: ByteSource; stamp?: string };

/** A file on a disk or in S3 as it now is. A URL from the lake's copy, or else downloaded, verified and kept there. */
export async function openInput(file: InputFile, services: Services): Promise<OpenedInput> {
  if (isUrl(file.address)) return { source: sourceOfBytes(await fetchOnce(file, services)), stamp: file.stamp };
  const opened = await openStored(file, services);
  const fault = file.md5 && (await mismatchOf(opened.source, file));
  if (fault) throw new FileError(`${fault}. Copy it again, or correct the list.`);
  return opened;
}

async function openStored(file: InputFile, { sources }: Services): Promise<OpenedInput> {
  try {
    return { source: await sources.open(file, true), stamp: file.stamp };
  } catch (error) {
    if (!(error instanceof FileError) || error.outcome === 'missing') throw error;
    // Under the listed stamp, the new content would pass for unchanged if the old ever came back.
    return { source: await sources.open(file) };
  }
}

async function fetchOnce(file: InputFile, { lake, web }: Services): Promise<Uint8Array> {
  const path = rawPathOf(baseName(file.address)) ?? (file.md5 && `raw/web/${file.md5}`);
  const kept = path && (await lake.read(path));
  if (kept && (await isSound(kept, file))) return kept;

  checkSize(file.size ?? 0, 'downloadBytes');
  const bytes = await download(file, web).catch((error: unknown) => {
    const address = error instanceof FileError && error.outcome === 'missing' && underMirrorRoot(file.address);
    if (!address) throw error;
    return download({ ...file, address }, web);
  });
  if (path) await lake.write(path, [bytes]);
  return bytes;
}

function download(file: InputFile, web: Web): Promise<Uint8Array> {
  return withAttempts(web, async () => {
    const bytes = await collectWithin('downloadBytes', web.stream(file.address));
    const mismatch = await mismatchOf(sourceOfBytes(bytes), file);
    if (mismatch) {
      const foreign = packingOf(bytes) === 'plain' && foreignContent(bytes);
      throw new BadDownload(`${foreign ? `is ${foreign.what}, and ` : ''}${mismatch}. Run fanlake retry later.`);
    }
    const damage = await damageOf(bytes, baseName(file.address));
    // What has the listed MD5 would come the same again.
    if (damage) throw file.md5 ? new FileError(damage) : new BadDownload(damage);
    return bytes;
  });
}

/** The lake's copy was verified when it was stored, but the list or the copy may have changed since. */
async function isSound(bytes: Uint8Array, file: InputFile): Promise<boolean> {
  if (await mismatchOf(sourceOfBytes(bytes), file)) return false;
  return file.md5 !== undefined || !(await damageOf(bytes, baseName(file.address)));
}

async function mismatchOf(source: ByteSource, { size, md5 }: InputFile): Promise<string | undefined> {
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

async function damageOf(bytes: Uint8Array, name: string): Promise<string | undefined> {
  if (/\.zip$/i.test(name) && packingOf(bytes) === 'plain') {
    const what = bytes.length === 0 ? '0 bytes' : (foreignContent(bytes)?.what ?? 'text');
    return `came from the server as ${what}, not a zip. Run fanlake retry later.`;
  }
  try {
    for await (const _ of unpack(sourceOfBytes(bytes), name).chunks);
    return undefined;
  } catch (error) {
    if (error instanceof FileError) return error.message;
    throw error;
  }
}
