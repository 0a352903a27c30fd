import { FileError } from '../contracts/errors.ts';
import { LIMITS } from '../contracts/limits.ts';
import { LF } from '../formats/text/text-form.ts';

const TAB = 0x09;

// The last cell of an article may hold line breaks, so its record is a line with tabs and the lines without that follow.

/** Where the next line with a tab starts, from the line start `from`, or else the end of `lines`. */
export function nextRecord(lines: Buffer, from: number): number {
  const tab = lines.indexOf(TAB, from);
  return tab < 0 ? lines.length : lines.lastIndexOf(LF, tab) + 1;
}

/** Passes runs of whole lines on to `take`, cut anew so that no record is split between two of them. */
export function recordJoiner(take: (records: Buffer) => void) {
  // The last record so far. One buffer serves them all, since a new one for each run keeps the garbage collector busy.
  let open = Buffer.alloc(0);
  let length = 0;

  function hold(lines: Buffer): void {
    const needed = length + lines.length;
    if (needed > LIMITS.lineBytes + 1) throw recordTooLong();
    if (needed > open.length) open = Buffer.concat([open.subarray(0, length)], 2 * needed);
    length += lines.copy(open, length);
  }

  function finish(): void {
    take(open.subarray(0, length));
    length = 0;
  }

  function push(lines: Buffer): void {
    const first = nextRecord(lines, 0);
    if (first > 0) (length > 0 ? hold : take)(lines.subarray(0, first));
    if (first === lines.length) return;
    const last = lines.lastIndexOf(LF, lines.lastIndexOf(TAB)) + 1;
    finish();
    take(lines.subarray(first, last));
    hold(lines.subarray(last));
  }

  return { push, finish };
}

function recordTooLong(): FileError {
  const limit = `${LIMITS.lineBytes / 2 ** 20} MiB`;
  return new FileError(`has over ${limit} of lines without a tab after an article. Take out what is not GDELT's rows.`);
}
