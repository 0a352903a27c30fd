import { FileError } from '../contracts/errors.ts';
import { LIMITS } from '../contracts/limits.ts';
import { asBuffer } from '../formats/bytes.ts';
import { LF } from '../formats/text/text-form.ts';

const TAB = 0x09;

// The last cell of an article may hold line breaks, so its record is a line with tabs and the lines without that follow.

/** Where the next line with a tab starts, from the line start `from`, or else the end of `lines`. */
export function nextRecord(lines: Buffer, from: number): number {
  const tab = lines.indexOf(TAB, from);
  return tab < 0 ? lines.length : lines.lastIndexOf(LF, tab) + 1;
}

/** Cuts runs of whole lines anew, so that no record is split between two of them. */
export async function* wholeRecords(runs: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let open: Buffer = Buffer.alloc(0);
  for await (const run of runs) {
    const lines = asBuffer(run);
    const first = nextRecord(lines, 0);
    if (open.length === 0) yield lines.subarray(0, first);
    else if (open.length + first > LIMITS.lineBytes + 1) throw recordTooLong();
    else if (first > 0) open = Buffer.concat([open, lines.subarray(0, first)]);
    if (first === lines.length) continue;
    const last = lines.lastIndexOf(LF, lines.lastIndexOf(TAB)) + 1;
    yield open;
    yield lines.subarray(first, last);
    open = Buffer.from(lines.subarray(last));
  }
  yield open;
}

function recordTooLong(): FileError {
  const limit = `${LIMITS.lineBytes / 2 ** 20} MiB`;
  return new FileError(`has over ${limit} of lines without a tab after an article. Take out what is not GDELT's rows.`);
}
