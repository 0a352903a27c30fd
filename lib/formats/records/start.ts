import { asBuffer } from '../bytes.ts';
import { peek } from '../text/lines.ts';
import { asUtf8, type Decoding, type TextInput, textRuns } from '../text/runs.ts';
import { LF, returnsToFeeds, textFormOf } from '../text/text-form.ts';

/** How much of a file's start shows its dialect, its header, and how it spells dates and numbers. */
const START_BYTES = 512 * 1024;

/** A file, or a piece of one, that is ready to be read. */
export interface OpenText {
  /** Whole lines from the start of the file, the same for every piece. */
  start: Buffer;
  /** The piece's whole lines. */
  runs: AsyncIterable<Uint8Array>;
  /** This piece is the file's first, so that its line numbers are the file's. */
  isFirst: boolean;
}

export async function openText(input: TextInput, decoding: Decoding): Promise<OpenText> {
  const runs = textRuns(input, decoding);
  if (input.head) return { start: startOf(input.head, decoding.encoding), runs, isFirst: false };
  const { start, all } = await peek(runs, START_BYTES);
  return { start: Buffer.from(firstLines(start, START_BYTES)), runs: all, isFirst: true };
}

/** What `openText` takes for the start of the file that `head` starts. A file with later pieces is never UTF-16. */
export function startOf(head: Uint8Array, encoding?: string): Buffer {
  return Buffer.from(firstLines(wholeLinesOf(head, encoding), START_BYTES));
}

export function wholeLinesOf(head: Uint8Array, encoding?: string): Buffer {
  const { markLength, bareReturns } = textFormOf(head);
  const text = head.subarray(markLength);
  return asUtf8(firstLines(bareReturns ? returnsToFeeds(text) : text, text.length), { encoding });
}

/** The lines within `length` bytes, or the first alone if it is longer. */
function firstLines(text: Uint8Array, length: number): Buffer {
  const bytes = asBuffer(text);
  return bytes.subarray(0, bytes.lastIndexOf(LF, length - 1) + 1 || bytes.indexOf(LF) + 1);
}
