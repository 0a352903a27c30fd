import base64 from '#kernels/parquet';
import { kernelMaker, reserve } from '../kernel.ts';

const makeKernel = kernelMaker<{
  FREE: { value: number };
  SLACK: { value: number };
  buildDictionary(values: number, count: number, width: number, entries: number, numbers: number): number;
  findBound(texts: number, end: number, sign: number): number;
  countSeparators(start: number, end: number): number;
  splitLists(texts: number, present: number, rows: number, items: number, repeats: number, defined: number): number;
  packRuns(values: number, count: number, width: number, output: number): number;
  compress(input: number, length: number, output: number): number;
}>(base64);

let shared: ReturnType<typeof makeKernel> | undefined;

/** When so many values in a row hardly repeat, a dictionary of them all is not worth building to find out. */
const TRIAL = { values: 4096, distinct: 4000 };

/** Bytes in the kernel's memory. */
export type Span = { start: number; size: number };

export interface Dictionary {
  count: number;
  /** The distinct values, in PLAIN form. */
  entries: Span;
  /** For each value, the number of its entry in 16 bits. */
  numbers: Span;
}

/**
 * Encodes one column with kernels/parquet.ts. Results stay in the kernel's memory, because V8 collects its whole
 * heap for every few dozen megabytes of new buffers. The next workspace overwrites them.
 */
export class Workspace {
  readonly #kernel: ReturnType<typeof makeKernel>;
  #free: number;

  constructor() {
    shared ??= makeKernel();
    this.#kernel = shared;
    this.#free = shared.FREE.value;
  }

  put({ buffer, byteOffset, byteLength }: ArrayBufferView): Span {
    const span = { start: this.#allot(byteLength), size: byteLength };
    this.view(span).set(new Uint8Array(buffer, byteOffset, byteLength));
    return span;
  }

  /** Good until the next call. */
  view({ start, size }: Span): Uint8Array {
    return new Uint8Array(this.#kernel.memory.buffer, start, size);
  }

  /** `texts` has the items of a list, joined, for each row that `present` flags. Flags and levels are 16 bits each. */
  splitLists(texts: Span, present: Span): { items: Span; repetitions: Span; definitions: Span } {
    const separators = this.#kernel.countSeparators(texts.start, texts.start + texts.size);
    const items = this.#allot(texts.size + 3 * separators);
    const repetitions = this.#allot(present.size + 2 * separators);
    const definitions = this.#allot(present.size + 2 * separators);
    const levels = this.#kernel.splitLists(
      texts.start,
      present.start,
      present.size / 2,
      items,
      repetitions,
      definitions,
    );
    return {
      items: spanOf(items, this.#numberAt(items - 4)),
      repetitions: { start: repetitions, size: 2 * levels },
      definitions: { start: definitions, size: 2 * levels },
    };
  }

  /** Of one or more values in PLAIN form, unless they hardly repeat. A `width` of 0 is text. */
  dictionary(values: Span, valueCount: number, width: number): Dictionary | undefined {
    const numbers = { start: this.#allot(2 * valueCount), size: 2 * valueCount };
    const entries = this.#allot(values.size);
    const build = (count: number) => this.#kernel.buildDictionary(values.start, count, width, entries, numbers.start);
    if (valueCount > 2 * TRIAL.values && build(TRIAL.values) > TRIAL.distinct) return undefined;
    const count = build(valueCount);
    return count === 0 ? undefined : { count, entries: spanOf(entries, this.#numberAt(entries - 4)), numbers };
  }

  /** The least and greatest of one or more texts in PLAIN form. */
  textBounds({ start, size }: Span): { min: Uint8Array; max: Uint8Array } {
    const bound = (sign: number) => {
      const text = this.#kernel.findBound(start, start + size, sign);
      return this.view({ start: text + 4, size: this.#numberAt(text) }).slice();
    };
    return { min: bound(-1), max: bound(1) };
  }

  /** Numbers of 16 bits, as runs and packed groups of `width` bits. */
  packRuns({ start, size }: Span, width: number): Span {
    const output = this.#allot(1.5 * size);
    return spanOf(output, this.#kernel.packRuns(start, size / 2, width, output));
  }

  /** The parts, joined and compressed with Snappy. */
  compress(parts: readonly Span[]): Span {
    const size = sizeOf(parts);
    const input = this.#allot(size);
    const output = this.#allot(Math.ceil(size * 1.2));
    let at = input;
    for (const part of parts) {
      this.view({ start: at, size: part.size }).set(this.view(part));
      at += part.size;
    }
    return spanOf(output, this.#kernel.compress(input, size, output));
  }

  /** The address of `size` free bytes, with slack before and after them. */
  #allot(size: number): number {
    const slack = this.#kernel.SLACK.value;
    const start = this.#free + slack;
    this.#free = start + size;
    reserve(this.#kernel.memory, this.#free + slack);
    return start;
  }

  #numberAt(address: number): number {
    return new DataView(this.#kernel.memory.buffer).getUint32(address, true);
  }
}

export function sizeOf(parts: readonly Span[]): number {
  return parts.reduce((size, part) => size + part.size, 0);
}

function spanOf(start: number, end: number): Span {
  return { start, size: end - start };
}
