import { sourceOfBytes } from '../contracts/byte-source.ts';
import { FileError } from '../contracts/errors.ts';
import type { Services, SourceFile } from '../contracts/ports.ts';
import { packingOf, SIGNATURE_BYTES } from '../formats/packing/signatures.ts';
import { unpack } from '../formats/packing/unpack.ts';
import { decodeText } from '../formats/text/decode.ts';
import { peek } from '../formats/text/lines.ts';
import { textFormOf } from '../formats/text/text-form.ts';
import { parseName } from '../gdelt/names.ts';
import { baseName, isGlob, isUrl, resolveAddress } from './address.ts';
import { withAttempts } from './attempts.ts';
import { formOf, hasFileEnding, type LineForm, tidyLine } from './list-lines.ts';
import { collectWithin } from './size-limit.ts';

type Chunks = AsyncIterable<Uint8Array>;

export type FileKind = 'json' | 'list' | 'data';

const HEAD_BYTES = 64 * 1024;
const LINES_JUDGED = 50;
const LONGEST_PATH = 1024;

/** Hands `read` the unpacked bytes of a file or a URL, and from their start again if a connection breaks. */
export async function readUnpacked<T>(
  file: SourceFile,
  { sources, web }: Services,
  read: (chunks: Chunks) => Promise<T>,
): Promise<T> {
  const name = baseName(file.address);
  if (!isUrl(file.address)) return read(unpack(await sources.open(file), name).chunks);
  return withAttempts(web, async () => {
    const { start, all } = await peek(web.stream(file.address), SIGNATURE_BYTES);
    if (packingOf(start) === 'plain') return read(all);
    return read(unpack(sourceOfBytes(await collectWithin('downloadBytes', all)), name).chunks);
  });
}

export function textOf(bytes: Uint8Array): string {
  const { encoding, markLength } = textFormOf(bytes);
  return encoding === 'bytes' ? decodeText(bytes, markLength) : new TextDecoder(encoding).decode(bytes);
}

/** Whether a look inside is not worth its cost: at each of thousands of GDELT files, or at a download. */
export function isNamedAsData(address: string): boolean {
  const name = baseName(address);
  return /\.(csv|tsv|log|zip)(\.gz)?$/i.test(name) && (isUrl(address) || parseName(name) !== undefined);
}

/** Tells a manifest from a file of data by its start. */
export async function recognise(file: SourceFile, services: Services): Promise<FileKind> {
  const { head, whole } = await readUnpacked(file, services, startOf);
  const text = textOf(head);
  const lines = text
    .split(/\r\n?|\n/)
    .slice(0, whole ? undefined : -1)
    .map(tidyLine)
    .filter((line) => line !== '')
    .slice(0, LINES_JUDGED);
  // An object on each line is data. JSON with mistakes is still JSON, and deserves to be told of them.
  if (lines.length > 1 && lines.slice(0, 2).every((line) => line.startsWith('{') && line.endsWith('}'))) return 'data';
  if (/^\s*(\{\s*(["'}“]|\w+\s*:|$)|\[\s*"[^"]*"\s*[,\]])/.test(text)) return 'json';

  const forms = lines.map(formOf);
  const count = (wanted: LineForm) => forms.filter((form) => form === wanted).length;
  const addresses = count('address');
  if (count('listed') > 0 || (addresses > count('record') && addresses * 4 >= lines.length)) return 'list';
  if (/\.json(\.gz)?$/i.test(baseName(file.address))) return 'json';
  // Bare names of folders, and names with commas, show what they are only by being there.
  const [first] = lines;
  const possible = first !== undefined && (count('record') === 0 || lines.every(hasFileEnding));
  return possible && (await exists(first, file.address, services)) ? 'list' : 'data';
}

async function startOf(chunks: Chunks): Promise<{ head: Buffer; whole: boolean }> {
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    head = Buffer.concat([head, chunk.subarray(0, HEAD_BYTES - head.length)]);
    if (head.length === HEAD_BYTES) return { head, whole: false };
  }
  return { head, whole: true };
}

async function exists(line: string, manifest: string, { sources }: Services): Promise<boolean> {
  const address = line.length > LONGEST_PATH || isGlob(line) ? undefined : resolveAddress(line, manifest);
  if (address === undefined || isUrl(address)) return false;
  try {
    return (await sources.find(address)).files.length > 0;
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}
