import { isUtf8 } from 'node:buffer';
import { FileError } from '../../contracts/errors.ts';
import { LIMITS } from '../../contracts/limits.ts';
import { asBuffer } from '../bytes.ts';
import { decodeText } from './decode.ts';
import { CR, FORM_BYTES, LF, returnsToFeeds, type TextForm, textFormOf } from './text-form.ts';

type Chunks = AsyncIterable<Uint8Array>;

/**
 * Lent runs of whole lines, each line ending in LF (a CR may precede it), and no run longer than the longest line
 * may be. A byte-order mark is removed, UTF-16 becomes UTF-8 and bare CRs as line ends become LFs. Otherwise only a
 * line that straddles two chunks is copied. `head` is the file's start, when `chunks` begin further on.
 * Code pages are left as they are: `textRuns` decodes those.
 */
export async function* wholeLines(chunks: Chunks, head?: Uint8Array, encoding?: string): AsyncGenerator<Buffer> {
  let open: Buffer[] = [];
  let openLength = 0;
  for await (const chunk of await plainText(chunks, head, encoding)) {
    const bytes = asBuffer(chunk);
    let at = 0;
    const firstEnd = openLength > 0 ? bytes.indexOf(LF) : -1;
    if (firstEnd >= 0) {
      if (openLength + firstEnd > LIMITS.lineBytes) throw lineTooLong();
      at = firstEnd + 1;
      yield Buffer.concat([...open, bytes.subarray(0, at)]);
      [open, openLength] = [[], 0];
    }
    while (at < bytes.length) {
      const end = bytes.lastIndexOf(LF, at + LIMITS.lineBytes) + 1;
      if (end <= at) break;
      yield bytes.subarray(at, end);
      at = end;
    }
    openLength += bytes.length - at;
    if (openLength > LIMITS.lineBytes) throw lineTooLong();
    if (at < bytes.length) open.push(Buffer.from(bytes.subarray(at)));
  }
  if (openLength > 0) yield Buffer.concat([...open, Uint8Array.of(LF)]);
}

/** Every line, blank ones too, decoded and without its line end, in batches. */
export async function* lines(chunks: Chunks, head?: Uint8Array): AsyncGenerator<string[]> {
  for await (const run of wholeLines(chunks, head)) yield linesOf(run);
}

/** The lines of a run, decoded and without their ends. */
export function linesOf(run: Buffer): string[] {
  const batch = isUtf8(run)
    ? run.toString('utf8', 0, run.length - 1).split('\n')
    : splitLines(run).map((line) => decodeText(line, 0, line.length - 1));
  return run.includes(CR) ? batch.map(withoutReturns) : batch;
}

/** The lines of a run as bytes, each with its LF. */
export function splitLines(run: Buffer): Buffer[] {
  const found: Buffer[] = [];
  for (let at = 0, end = 0; at < run.length; at = end) {
    end = run.indexOf(LF, at) + 1 || run.length;
    found.push(run.subarray(at, end));
  }
  return found;
}

/** The first line start in `window`, which is from the middle of the file that `head` starts. */
export function findLineStart(head: Uint8Array, window: Uint8Array, encoding?: string): number | undefined {
  const end = windowText(head, window, encoding)?.indexOf(LF) ?? -1;
  return end < 0 ? undefined : end + 1;
}

/** `window` with LF for its line ends and its offsets unchanged. UTF-16 has no such form, so it is never split. */
export function windowText(head: Uint8Array, window: Uint8Array, named?: string): Buffer | undefined {
  const { encoding, bareReturns } = textFormOf(head, named);
  if (encoding !== 'bytes') return undefined;
  // A CR at the very end may be half of a CRLF.
  return bareReturns ? returnsToFeeds(window).subarray(0, -1) : asBuffer(window);
}

/** At least the first `length` bytes, if there are so many, lent until `all` is read. `all` starts with them again. */
export async function peek(chunks: Chunks, length: number): Promise<{ start: Uint8Array; all: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const held: Uint8Array[] = [];
  for (let size = 0; size < length; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    size += value.length;
    held.push(size < length ? Buffer.from(value) : value);
  }
  const start = held.length === 1 && held[0] ? held[0] : Buffer.concat(held);
  let isStartGiven = false;
  // No generator, which would add a step to every chunk of every file.
  const all: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => all,
    next() {
      if (isStartGiven) return iterator.next();
      isStartGiven = true;
      return Promise.resolve({ done: false, value: start });
    },
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return { start, all };
}

async function plainText(chunks: Chunks, head?: Uint8Array, named?: string): Promise<Chunks> {
  const { start, all } = head ? { start: head, all: chunks } : await peek(chunks, FORM_BYTES);
  const form = textFormOf(start, named);
  if (head) form.markLength = 0;
  return form.encoding === 'bytes' && form.markLength === 0 && !form.bareReturns ? all : converted(all, form);
}

async function* converted(chunks: Chunks, { encoding, markLength, bareReturns }: TextForm): Chunks {
  const decoder = encoding === 'bytes' ? undefined : new TextDecoder(encoding, { ignoreBOM: true });
  let skip = markLength;
  let afterReturn = false;
  for await (const chunk of chunks) {
    const body = skip > 0 ? chunk.subarray(skip) : chunk;
    skip = 0;
    const text = decoder ? Buffer.from(decoder.decode(body, { stream: true })) : body;
    if (!bareReturns) yield text;
    else if (text.length > 0) {
      // A CR that ends a chunk waits for the next, which may start with its LF.
      const joined: Uint8Array = afterReturn ? Buffer.concat([Uint8Array.of(CR), text]) : text;
      afterReturn = joined.at(-1) === CR;
      yield returnsToFeeds(joined).subarray(0, afterReturn ? -1 : undefined);
    }
  }
  if (afterReturn) yield Uint8Array.of(LF);
}

function withoutReturns(line: string): string {
  let end = line.length;
  while (line.charCodeAt(end - 1) === CR) end--;
  return line.slice(0, end);
}

function lineTooLong(): FileError {
  return new FileError(`has a line of over ${LIMITS.lineBytes / 2 ** 20} MiB. Save it as text with one record a line.`);
}
