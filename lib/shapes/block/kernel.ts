import kernelBase64 from '#kernels/block';
import type { ColumnType } from '../../contracts/table.ts';
import { type KernelMemory, kernelMaker } from '../../formats/kernel.ts';
import { isText, type Vector } from '../columns.ts';

/** The exports of kernels/block.ts. */
type Kernel = {
  memory: KernelMemory;
  cursor: { value: number };
  reset(): void;
  allocate(size: number): number;
  encode(columns: number, columnCount: number, rows: number, count: number, effort: number): number;
  decode(kind: number, blocks: number, blockCount: number, count: number): number;
};

const makeKernel = kernelMaker<Kernel>(kernelBase64);
/** One for the thread, which is safe because no call into it waits. */
let kernel: Kernel;
let views = viewsOf(new ArrayBuffer(0));

/** Frees all that the kernel held. */
export function startKernel(): Kernel {
  kernel ??= makeKernel();
  kernel.reset();
  return kernel;
}

function viewsOf(buffer: ArrayBuffer) {
  return { bytes: new Uint8Array(buffer), words: new Uint32Array(buffer), doubles: new Float64Array(buffer) };
}

/** When the kernel's memory grows, earlier views of it become empty. */
export function memory(): typeof views {
  if (views.bytes.length === 0) views = viewsOf(kernel.memory.buffer);
  return views;
}

// These copy values into the kernel's memory, and return their address.

export function loadBytes(values: Uint8Array): number {
  const address = kernel.allocate(values.length);
  memory().bytes.set(values, address);
  return address;
}

export function loadWords(values: ArrayLike<number>): number {
  const address = kernel.allocate(4 * values.length);
  memory().words.set(values, address / 4);
  return address;
}

export function loadDoubles(values: Float64Array): number {
  const address = kernel.allocate(8 * values.length);
  memory().doubles.set(values, address / 8);
  return address;
}

export function kindOf(type: ColumnType): number {
  return type === 'list' ? 2 : type === 'text' ? 1 : 0;
}

export function vectorAt(address: number, type: ColumnType, length: number): Vector {
  const { bytes, words, doubles } = memory();
  if (!isText(type)) return doubles.subarray(address / 8, address / 8 + length);
  const [starts, ends, rest] = [address / 4, address / 4 + length, address / 4 + 2 * length];
  const text = words[rest] as number;
  return {
    bytes: bytes.subarray(text, text + (words[rest + 1] as number)),
    starts: words.subarray(starts, ends),
    ends: words.subarray(ends, rest),
  };
}
