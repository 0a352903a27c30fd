import { type KernelMemory, kernelMaker } from '../kernel.ts';
import type { Vector } from './vectors.ts';

/** What kernels/columns/memory.ts gives every kernel that works on columns. */
type Allocator = {
  memory: KernelMemory;
  reset(): void;
  allocate(size: number): number;
  mark(): number;
  release(marked: number): void;
};

/** A kernel's memory never shrinks, so one that an unusually big column has swollen is given up. */
const MOST_BYTES_KEPT = 128 * 2 ** 20;

/** A kernel, with ways into and out of its memory. One serves a whole thread, since no call into it waits. */
export class Workspace<Exports> {
  readonly #make: () => Exports & Allocator;
  #kernel!: Exports & Allocator;
  #views = viewsOf(new ArrayBuffer(0));

  constructor(base64: string) {
    this.#make = kernelMaker(base64);
  }

  /** Frees all that the kernel held. */
  start(): Exports & Allocator {
    if (!this.#kernel || this.memory.bytes.length > MOST_BYTES_KEPT) {
      this.#kernel = this.#make();
      this.#views = viewsOf(this.#kernel.memory.buffer);
    }
    this.#kernel.reset();
    return this.#kernel;
  }

  /** Good until the kernel next allocates: when its memory grows, earlier views of it become empty. */
  get memory(): ReturnType<typeof viewsOf> {
    if (this.#views.bytes.length === 0) this.#views = viewsOf(this.#kernel.memory.buffer);
    return this.#views;
  }

  // These copy values into the kernel's memory, and return their address.

  loadBytes(values: Uint8Array): number {
    const address = this.#kernel.allocate(values.length) >>> 0;
    this.memory.bytes.set(values, address);
    return address;
  }

  loadWords(values: ArrayLike<number>): number {
    const address = this.#kernel.allocate(4 * values.length) >>> 0;
    this.memory.words.set(values, address / 4);
    return address;
  }

  loadDoubles(values: Float64Array): number {
    const address = this.#kernel.allocate(8 * values.length) >>> 0;
    this.memory.doubles.set(values, address / 8);
    return address;
  }

  /** The address of the doubles and two zeros, or else those of the starts, the ends and the bytes. */
  loadVector(vector: Vector): [number, number, number] {
    if (vector instanceof Float64Array) return [this.loadDoubles(vector), 0, 0];
    return [this.loadWords(vector.starts), this.loadWords(vector.ends), this.loadBytes(vector.bytes)];
  }

  // These are views of it.

  bytesAt(address: number, length: number): Uint8Array {
    return this.memory.bytes.subarray(address >>> 0, (address >>> 0) + length);
  }

  wordsAt(address: number, length: number): Uint32Array {
    return this.memory.words.subarray(address >>> 2, (address >>> 2) + length);
  }

  doublesAt(address: number, length: number): Float64Array {
    return this.memory.doubles.subarray(address >>> 3, (address >>> 3) + length);
  }
}

function viewsOf(buffer: ArrayBuffer) {
  return {
    bytes: new Uint8Array(buffer),
    words: new Uint32Array(buffer),
    doubles: new Float64Array(buffer),
  };
}
