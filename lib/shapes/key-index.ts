import type { TextSlices } from '../contracts/table.ts';
import { type GrowingColumn, NumberColumn, type TextColumn, type Vector } from './columns.ts';
import { hashRows } from './memory/hash.ts';
import { Spares } from './memory/spares.ts';

const ROWS_AT_ONCE = 256;
/** From this many keys on, a table is taken not to fit in the processor's cache. */
const MANY_KEYS = 2 ** 14;

const spares = new Spares<number, Int32Array>(32 * 2 ** 20, (slots) => slots.byteLength);
const hashes = new Int32Array(ROWS_AT_ONCE);
/** Where `#touch` puts what it reads, so that the compiler keeps the reads. */
const touched = new Int32Array(ROWS_AT_ONCE);

/**
 * Numbers distinct keys from 0 as they first appear, and adds each to the columns that it was given. A Map would need a
 * string for every look-up, and holds at most 2^24 keys.
 */
export class KeyIndex {
  size = 0;
  readonly #columns: readonly GrowingColumn[];
  /** Pairs of a hash and its key's number plus one, with linear probing. Never more than half full. */
  #slots: Int32Array = new Int32Array(128);
  #found = new Uint32Array(0);

  constructor(columns: readonly GrowingColumn[]) {
    this.#columns = columns;
  }

  /** The number of each row's key. Without `adds`, a new key gets `size`. The result lasts until the next call. */
  find(vectors: readonly Vector[], length: number, adds = true): Uint32Array {
    if (this.#found.length < length) this.#found = new Uint32Array(2 * length);
    for (let first = 0; first < length; first += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, length - first);
      hashRows(vectors, first, count, hashes);
      if (this.size >= MANY_KEYS) this.#touch(count);
      this.#findHashed(vectors, first, count, adds);
    }
    return this.#found.subarray(0, length);
  }

  clear(): void {
    this.size = 0;
    this.#slots.fill(0);
    for (const column of this.#columns) column.clear();
  }

  /** Gives the memory to the next index. This one must not be used again. */
  release(): void {
    spares.give(this.#slots.length, this.#slots);
    this.#slots = new Int32Array(0);
  }

  #findHashed(vectors: readonly Vector[], first: number, count: number, adds: boolean): void {
    for (let row = first; row < first + count; row++) {
      const hash = hashes[row - first] as number;
      const slots = this.#slots;
      const mask = slots.length - 2;
      let slot = (hash << 1) & mask;
      let key = (slots[slot + 1] as number) - 1;
      while (key >= 0 && !(slots[slot] === hash && this.#matches(key, vectors, row))) {
        slot = (slot + 2) & mask;
        key = (slots[slot + 1] as number) - 1;
      }
      this.#found[row] = key >= 0 ? key : adds ? this.#add(slot, hash, vectors, row) : this.size;
    }
  }

  #matches(key: number, vectors: readonly Vector[], row: number): boolean {
    for (let at = 0; at < vectors.length; at++) {
      const column = this.#columns[at];
      if (column instanceof NumberColumn) {
        const value = (vectors[at] as Float64Array)[row] as number;
        const held = column.values[key] as number;
        if (value !== held && !(Number.isNaN(value) && Number.isNaN(held))) return false;
      } else if (!isSameText(column as TextColumn, key, vectors[at] as TextSlices, row)) return false;
    }
    return true;
  }

  #add(slot: number, hash: number, vectors: readonly Vector[], row: number): number {
    for (let at = 0; at < vectors.length; at++) {
      const column = this.#columns[at] as GrowingColumn;
      const text = vectors[at] as TextSlices;
      if (column instanceof NumberColumn) column.add((vectors[at] as Float64Array)[row] as number);
      else column.add(text.bytes, text.starts[row], text.ends[row]);
    }
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = ++this.size;
    if (this.size * 4 > this.#slots.length) this.#grow();
    return this.size - 1;
  }

  /**
   * In a big table every look-up waits for memory three times in turn. Touching the places of many keys first, in
   * loops with nothing to wait for, lets those waits overlap.
   */
  #touch(count: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    const [column] = this.#columns;
    for (let at = 0; at < count; at++) touched[at] = slots[(((hashes[at] as number) << 1) & mask) + 1] as number;
    if (!column || column instanceof NumberColumn) return;
    const { bytes, starts, ends } = column;
    for (let at = 0; at < count; at++) {
      const key = Math.max(0, (touched[at] as number) - 1);
      touched[at] = ((starts[key] as number) + (ends[key] as number)) >>> 1;
    }
    for (let at = 0; at < count; at++) touched[at] = bytes[touched[at] as number] ?? 0;
  }

  #grow(): void {
    const old = this.#slots;
    const length = old.length * (old.length < 2 ** 20 ? 4 : 2);
    const slots = spares.take(length)?.fill(0) ?? new Int32Array(length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = ((old[from] as number) << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from] as number;
      slots[slot + 1] = old[from + 1] as number;
    }
    this.#slots = slots;
    spares.give(old.length, old);
  }
}

function isSameText(held: TextColumn, key: number, { bytes, starts, ends }: TextSlices, row: number): boolean {
  const start = starts[row] as number;
  const end = ends[row] as number;
  const shift = (held.starts[key] as number) - start;
  if ((held.ends[key] as number) - shift !== end) return false;
  const heldBytes = held.bytes;
  for (let at = start; at < end; at++) if (heldBytes[at + shift] !== bytes[at]) return false;
  return true;
}
