import { crc32 } from 'node:zlib';
import base64 from '#kernels/crc';
import { kernelMaker, reserve } from '../kernel.ts';

/** The CRC-32 and length of the bytes added so far. */
export class Checksum {
  crc = 0;
  length = 0;

  add(bytes: Uint8Array): void {
    if (bytes.length >= STEP) this.crc = longCrc(bytes, this.crc);
    // Given an empty buffer with no memory behind it, zlib starts the CRC over.
    else if (bytes.length > 0) this.crc = crc32(bytes, this.crc);
    this.length += bytes.length;
  }

  toString(): string {
    return `${this.crc.toString(16).padStart(8, '0')}-${this.length}`;
  }
}

/** The 300 words of 16 bytes that kernels/crc.ts shortens a message to. */
const KEPT = 4800;
/** Small enough to stay in the processor's cache. */
const STEP = 32_768;

const makeKernel = kernelMaker<{ drop(start: number, end: number): void; keep(start: number): void }>(base64);
let kernel: ReturnType<typeof makeKernel> | undefined;

/** The same as zlib's, which Node builds without vector instructions, in under half the time. */
function longCrc(bytes: Uint8Array, earlier: number): number {
  kernel ??= makeKernel();
  const memory = reserve(kernel.memory, KEPT + STEP).fill(0, 0, KEPT);
  // The state so far goes in as a dropped word, which reaches the first word alone.
  new DataView(memory.buffer).setUint32(0, ~earlier, true);
  const dropped = bytes.length - (bytes.length % 16) - KEPT;
  for (let start = 0; start < dropped; start += STEP) {
    const length = Math.min(STEP, dropped - start);
    memory.set(bytes.subarray(start, start + length), KEPT);
    kernel.drop(KEPT, KEPT + length);
    memory.copyWithin(0, length, KEPT + length);
  }
  memory.set(bytes.subarray(dropped), KEPT);
  kernel.keep(KEPT);
  return crc32(memory.subarray(KEPT, KEPT + bytes.length - dropped), 0xffffffff);
}
