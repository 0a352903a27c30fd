import base64 from '#kernels/inflate';
import { kernelMaker, reserve } from '../kernel.ts';

/** Files up to this size, packed and unpacked, are read and inflated in one step. */
export const WHOLE_BYTES = 8 * 2 ** 20;

const makeInflater = kernelMaker<{
  FREE: { value: number };
  SLACK: { value: number };
  inflate(input: number, inputEnd: number, output: number, outputEnd: number): number;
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
