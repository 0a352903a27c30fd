import { isAscii } from 'node:buffer';
import { CodePageCheck } from './code-page-check.ts';
import { decodeAs, isUtf8Despite } from './encodings.ts';
import { splitLines, wholeLines } from './lines.ts';

/** A file, or with `head` a later piece of one. */
export interface TextInput {
  chunks: AsyncIterable<Uint8Array>;
  head?: Uint8Array;
}

export interface Decoding {
  /** The WHATWG name that the user gave. */
  encoding?: string;
  /** Without it nothing is judged, and any text is taken. */
  warn?(kind: string, message: string): void;
  /** No message may quote the file. */
  withheld?: boolean;
}

/** U+FFFD, and the control characters that Node's decoders give for some bytes that they do not know. */
const UNDECODED = /[\ufffd\x80-\x9f]/;

/**
 * Lent runs of whole lines, as `wholeLines` gives them. With an `encoding` they are UTF-8. Without one they may also be
 * Windows-1252, which `decodeText` reads, and text that is plainly in another code page is a FileError.
 */
export function textRuns({ chunks, head }: TextInput, decoding: Decoding): AsyncGenerator<Buffer> {
  const runs = wholeLines(chunks, head, decoding.encoding);
  return decoding.encoding || decoding.warn ? decodedRuns(runs, decoding) : runs;
}

async function* decodedRuns(runs: AsyncIterable<Buffer>, decoding: Decoding): AsyncGenerator<Buffer> {
  const { encoding, warn, withheld } = decoding;
  let check = warn && !encoding ? new CodePageCheck(!withheld) : undefined;
  async function conclude(): Promise<void> {
    const doubt = await check?.conclude();
    if (doubt) warn?.('encoding', doubt);
    check = undefined;
  }
  for await (const run of runs) {
    check?.add(run);
    if (check?.hasSeenEnough) await conclude();
    yield asUtf8(run, decoding);
  }
  await conclude();
}

/** Whole lines in the user's `encoding`, as UTF-8. */
export function asUtf8(run: Buffer, { encoding, warn }: Decoding): Buffer {
  if (!encoding || isAscii(run)) return run;
  // These were decoded as a stream, if the file was in them at all.
  const name = /^(?:utf-16|iso-2022)/.test(encoding) ? 'utf-8' : encoding;
  const lines = splitLines(run).map((line) => {
    if (isAscii(line) || isUtf8Despite(name, line)) return line.toString();
    const text = decodeAs(name, line.subarray(0, -1));
    if (UNDECODED.test(text)) warn?.('encoding', `has bytes that mean nothing in ${encoding}. Check --encoding.`);
    return `${text}\n`;
  });
  return Buffer.from(lines.join(''));
}
