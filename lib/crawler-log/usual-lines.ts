import base64 from '#kernels/log-lines';
import { kernelMaker, reserve } from '../formats/kernel.ts';
import { Frame } from '../shapes/frame.ts';
import { LOG_FIELDS, type LogLine } from './columns.ts';

interface Kernel extends Record<'MOST_LINES' | 'COLUMNS' | 'TEXT' | 'SLACK' | 'lines', { value: number }> {
  readLines(from: number, to: number): number;
}

const NO_CLIENT = Buffer.from('none');

let shared: ReturnType<ReturnType<typeof kernelMaker<Kernel>>> | undefined;

/**
 * Reads some whole lines with kernels/log-lines.ts, and lends them to `take`. `other` gets each line that the kernel
 * leaves, and how many it has read before that one. Returns how many it read in all.
 */
export function readUsualLines(
  run: Buffer,
  take: (lines: Frame<LogLine>) => void,
  other: (line: Buffer, readBefore: number) => void,
): number {
  shared ??= kernelMaker<Kernel>(base64)();
  const { memory, readLines, lines, MOST_LINES, COLUMNS, TEXT, SLACK } = shared;
  const [most, first, end] = [MOST_LINES.value, NO_CLIENT.length, NO_CLIENT.length + run.length];
  const bytes = reserve(memory, TEXT.value + end + SLACK.value).subarray(TEXT.value);
  bytes.set(NO_CLIENT);
  bytes.set(run, first);

  function frameOf(length: number): Frame<LogLine> {
    const offsets = (address: number) => new Uint32Array(bytes.buffer, address, length);
    const vectors = LOG_FIELDS.map(({ type }, column) => {
      const address = COLUMNS.value + 8 * most * column;
      if (type !== 'text') return new Float64Array(bytes.buffer, address, length);
      return { bytes, starts: offsets(address), ends: offsets(address + 4 * most) };
    });
    return new Frame(LOG_FIELDS, vectors, length);
  }

  let read = 0;
  for (let at = first; at < end; read += lines.value) {
    lines.value = 0;
    for (at = readLines(at, end); at < end && lines.value < most; at = readLines(at, end)) {
      const lineEnd = run.indexOf(0x0a, at - first);
      other(run.subarray(at - first, lineEnd), read + lines.value);
      at = first + lineEnd + 1;
    }
    take(frameOf(lines.value));
  }
  return read;
}
