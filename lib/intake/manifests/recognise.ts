import { sourceOfBytes } from '../../contracts/byte-source.ts';
import { FileError } from '../../contracts/errors.ts';
import type { Services, SourceFile } from '../../contracts/ports.ts';
import { packingOf, SIGNATURE_BYTES } from '../../formats/packing/signatures.ts';
import { unpack } from '../../formats/packing/unpack.ts';
import { peek } from '../../formats/text/lines.ts';
import { baseName, isGlob, isUrl, resolveAddress } from '../address.ts';
import { headOfChunks, linesOf, textOf } from '../content.ts';
import { collectWithin } from '../size-limit.ts';
import { withAttempts } from '../web/attempts.ts';
import { isJsonLines } from './json-lines.ts';
import { formOf, hasFileEnding, type LineForm, tidyLine } from './list-lines.ts';

type Chunks = AsyncIterable<Uint8Array>;

export type FileKind = 'json' | 'list' | 'data';

const LINES_JUDGED = 50;
const LONGEST_PATH = 1024;

/**
 * Passes `read` the unpacked bytes of a file or a URL. If a connection breaks, `read` is called again from the start.
 */
export async function readUnpacked<T>(
  file: SourceFile,
  { sources, web }: Services,
  read: (chunks: Chunks) => Promise<T>,
): Promise<T> {
  const { address } = file;
  if (!isUrl(address)) return read(unpack(await sources.open(file), baseName(address)).chunks);
  return withAttempts(web, async () => read((await unpackedIfPacked(web.stream(address), address)).chunks));
}

/** Unpacks a zipped or gzipped download, which must be held in memory for that. A plain one stays a stream. */
export async function unpackedIfPacked(chunks: Chunks, url: string): Promise<{ chunks: Chunks; isPacked: boolean }> {
  const { start, all } = await peek(chunks, SIGNATURE_BYTES);
  if (packingOf(start) === 'plain') return { chunks: all, isPacked: false };
  return {
    chunks: unpack(sourceOfBytes(await collectWithin('downloadBytes', all)), baseName(url)).chunks,
    isPacked: true,
  };
}

/**
 * Whether the name alone is taken to show that a file is data and not a manifest. Opening it would cost too much for a
 * download, or for each of a feed's thousands of files.
 */
export function isNamedAsData(address: string): boolean {
  const name = baseName(address);
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(name)) return true;
  return /\.(csv|tsv|log|zip)(\.gz)?$/i.test(name) && (isUrl(address) || /^\d{8}(\d{6})?\.[a-z.]+\.csv\b/i.test(name));
}

/** Tells a manifest from a file of data by its start. */
export async function recognise(file: SourceFile, services: Services): Promise<FileKind> {
  const head = await readUnpacked(file, services, headOfChunks);
  const text = textOf(head.bytes);
  const untidy = linesOf(head);
  const lines = untidy
    .map(tidyLine)
    .filter((line) => line !== '')
    .slice(0, LINES_JUDGED);
  const isObject = (line: string) => line.startsWith('{') && line.endsWith('}');
  if (isJsonLines(untidy) || (lines.length > 1 && lines.slice(0, 2).every(isObject))) return 'data';
  // Malformed JSON counts as a JSON manifest too, so that the user gets its syntax error.
  if (/^\s*(\{\s*(["'}“]|\w+\s*:|$)|\[\s*"[^"]*"\s*[,\]])/.test(text)) return 'json';

  const forms = lines.map(formOf);
  const count = (wanted: LineForm) => forms.filter((form) => form === wanted).length;
  const addresses = count('address');
  if (count('listed') > 0 || (addresses > count('record') && addresses * 4 >= lines.length)) return 'list';
  if (/\.json(\.gz)?$/i.test(baseName(file.address))) return 'json';
  // A bare folder name, or a name with commas, looks like data. It counts as a list only if that path exists.
  const [first] = lines;
  const possible = first !== undefined && (count('record') === 0 || lines.every(hasFileEnding));
  return possible && (await exists(first, file.address, services)) ? 'list' : 'data';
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
