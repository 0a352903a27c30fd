import { crc32 } from 'node:zlib';
import type { Feed } from '../../contracts/feed.ts';
import { LF } from '../../formats/text/text-form.ts';
import { GAP } from '../manifests/read-list.ts';

/** About a week of GDELT's list. */
export const SEGMENT_BYTES = 256 * 1024;
const LONGEST_SEGMENT = 8 * SEGMENT_BYTES;
const MOST_KEPT_CHARACTERS = 2000;

/**
 * Some whole lines of a list. The description is enough for a run that needs none of their days to skip reading them.
 */
export interface Segment {
  start: number;
  end: number;
  crc: number;
  lines: number;
  /** The earliest and latest day that it names, as `YYYYMMDD`. */
  first: string;
  last: string;
  /** The malformed lines, and one normal line, with their numbers. Absent if there are too many to keep here. */
  kept?: [line: number, text: string][];
}

/** Cuts a stream into segments of at least `SEGMENT_BYTES` that end with a line. The last may be shorter. */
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

/** Describes a segment. `bytes` must end with a line break. */
export function describe(bytes: Buffer, start: number, feed: Feed): Segment {
  const lines = bytes.toString('latin1').split('\n');
  lines.pop();
  const kept: [number, string][] = [];
  let [first, last, characters] = ['~', '', 0];
  lines.forEach((line, index) => {
    const day = feed.glance(line.endsWith('\r') ? line.slice(0, -1) : line)?.day;
    if (day === undefined || last === '') {
      characters += line.length + 1;
      // The line is copied, since a slice would keep the whole segment's text in memory.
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

/**
 * A short stand-in for a segment that has none of the days wanted. It keeps the malformed lines, and their line
 * numbers.
 */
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
