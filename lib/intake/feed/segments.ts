import { crc32 } from 'node:zlib';
import type { Feed } from '../../contracts/feed.ts';
import { LF } from '../../formats/text/text-form.ts';
import { GAP } from '../manifests/read-list.ts';

/** About a week of GDELT's list. */
export const SEGMENT_BYTES = 256 * 1024;
const LONGEST_SEGMENT = 8 * SEGMENT_BYTES;
const MOST_KEPT_CHARACTERS = 2000;

/** A run of whole lines of a list, described well enough to do without it in a run on other days. */
export interface Segment {
  start: number;
  end: number;
  crc: number;
  lines: number;
  /** The earliest and latest day that it names, as `YYYYMMDD`. */
  first: string;
  last: string;
  /** By line: all that have not the usual form, and one that has. Absent if that would be too many. */
  kept?: [line: number, text: string][];
}

/** Cuts bytes after the first line end past each `SEGMENT_BYTES`. What is left at the end comes last. */
export async function* cutAtLines(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Buffer> {
  let held: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    held.push(Buffer.from(chunk));
    length += chunk.length;
    if (length < SEGMENT_BYTES) continue;
    let rest = Buffer.concat(held);
    for (let end = endOfSegment(rest); end > 0; end = endOfSegment(rest)) {
      yield rest.subarray(0, end);
      rest = rest.subarray(end);
    }
    [held, length] = [[rest], rest.length];
  }
  if (length > 0) yield Buffer.concat(held);
}

function endOfSegment(bytes: Buffer): number {
  return bytes.indexOf(LF, SEGMENT_BYTES - 1) + 1 || (bytes.length > LONGEST_SEGMENT ? bytes.length : 0);
}

/** `bytes` end with a line's end. */
export function describe(bytes: Buffer, start: number, feed: Feed): Segment {
  const lines = bytes.toString('latin1').split('\n');
  lines.pop();
  const kept: [number, string][] = [];
  let [first, last, characters] = ['~', '', 0];
  lines.forEach((line, index) => {
    const day = feed.glance(line.endsWith('\r') ? line.slice(0, -1) : line)?.day;
    if (day === undefined || last === '') {
      characters += line.length + 1;
      // A slice would keep the whole segment's text alive.
      if (characters <= MOST_KEPT_CHARACTERS) kept.push([index, Buffer.from(line, 'latin1').toString('latin1')]);
    }
    if (day !== undefined && day < first) first = day;
    if (day !== undefined && day > last) last = day;
  });
  const isKept = characters <= MOST_KEPT_CHARACTERS;
  return {
    start,
    end: start + bytes.length,
    crc: crc32(bytes),
    lines: lines.length,
    first,
    last,
    kept: isKept ? kept : undefined,
  };
}

/** What stands in for a segment that names none of the days wanted. Its bad lines keep their numbers. */
export function outlineOf({ lines, kept = [] }: Segment): Buffer {
  let text = '';
  let next = 0;
  for (const [index, line] of kept) {
    text += `${gapOf(index - next)}${line}\n`;
    next = index + 1;
  }
  return Buffer.from(text + gapOf(lines - next), 'latin1');
}

function gapOf(lines: number): string {
  return lines > 0 ? `${GAP}${lines}\n` : '';
}
