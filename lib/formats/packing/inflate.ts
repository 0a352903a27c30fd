import base64 from '#kernels/inflate';
import { kernelMaker, reserve } from '../kernel.ts';

/** Files up to this size, packed and unpacked, are read and inflated in one step. */
export const WHOLE_BYTES = 8 * 2 ** 20;

/** How far back a match can reach. */
const HISTORY = 32 * 1024;
/** One step reads or writes at most a stored block or a round of codes, each under 64 KiB. */
const STEP = 65 * 1024;
/** Small enough that the reader finds a window in the processor's cache. */
const WINDOW_BYTES = 2 ** 19;

export class InvalidDeflate extends Error {}

const makeInflater = kernelMaker<{
  FREE: { value: number };
  SLACK: { value: number };
  inflate(input: number, inputEnd: number, output: number, outputEnd: number): number;
  begin(input: number): void;
  advance(
    inputPause: number,
    inputEnd: number,
    outputStart: number,
    from: number,
    outputPause: number,
    outputEnd: number,
  ): number;
  isFinished(): number;
  nextByte(): number;
  moveInput(bytes: number): void;
}>(base64);

/** A chunk is lent straight from an inflater's memory, so each file that is being read has one to itself. */
const idle: ReturnType<typeof makeInflater>[] = [];

/**
 * Lends, as one chunk, the `size` bytes that a deflate stream holds. Undefined if it is invalid, holds more or
 * less, or is followed by other bytes. On GDELT's files this beats node:zlib, and allocates nothing.
 */
export function inflateWhole(packed: Uint8Array, size: number): Iterable<Uint8Array> | undefined {
  const inflater = idle.pop() ?? makeInflater();
  const input = inflater.FREE.value;
  const output = input + packed.length + inflater.SLACK.value;
  const memory = reserve(inflater.memory, output + size + inflater.SLACK.value);
  memory.set(packed, input);
  if (inflater.inflate(input, input + packed.length, output, output + size)) {
    return lend(memory.subarray(output, output + size), () => idle.push(inflater));
  }
  idle.push(inflater);
  return undefined;
}

function* lend(chunk: Uint8Array, takeBack: () => void): Generator<Uint8Array> {
  try {
    yield chunk;
  } finally {
    takeBack();
  }
}

/** Lends what a deflate stream of any length holds, a window at a time. Bytes after the stream's end are ignored. */
export async function* inflateWindows(
  packed: AsyncIterable<Uint8Array>,
  window = WINDOW_BYTES,
): AsyncGenerator<Uint8Array> {
  const inflater = idle.pop() ?? makeInflater();
  const input = inflater.FREE.value;
  const inputLimit = input + window + STEP;
  const output = inputLimit + inflater.SLACK.value + HISTORY;
  const memory = reserve(inflater.memory, output + window + STEP + inflater.SLACK.value);
  let [inputEnd, remembered] = [input, 0];

  function* inflateUpTo(inputPause: number): Generator<Uint8Array> {
    while (!inflater.isFinished() && inflater.nextByte() <= inputPause) {
      const end = inflater.advance(
        inputPause,
        inputEnd,
        output - remembered,
        output,
        output + window,
        output + window + STEP,
      );
      if (end === 0) throw new InvalidDeflate('a block is invalid or cut short');
      remembered = Math.min(HISTORY, remembered + end - output);
      memory.copyWithin(output - remembered, end - remembered, end);
      yield memory.subarray(output, end);
    }
  }

  try {
    inflater.begin(input);
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length; ) {
        const part = chunk.subarray(at, at + inputLimit - inputEnd);
        memory.set(part, inputEnd);
        at += part.length;
        inputEnd += part.length;
        if (inputEnd < inputLimit) break;
        yield* inflateUpTo(inputEnd - STEP);
        if (inflater.isFinished()) return;
        // The byte before the next may be partly read.
        const unread = inflater.nextByte() - 1;
        memory.copyWithin(input, unread, inputEnd);
        inflater.moveInput(unread - input);
        inputEnd -= unread - input;
      }
    }
    yield* inflateUpTo(inputEnd);
  } finally {
    idle.push(inflater);
  }
}
