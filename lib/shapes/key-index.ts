import type { TextSlices } from '../contracts/table.ts';
import { type GrowingColumn, NumberColumn, type TextColumn, type Vector } from './columns.ts';
import {
  addHashes,
  dropUnequal,
  isSameNumber,
  type KeyVector,
  keyVector,
  prefetchTexts,
  UNKNOWN,
} from './groups/keys.ts';
import { Spares } from './memory/spares.ts';

const ROWS_AT_ONCE = 512;
/** From this many keys on, a table is taken not to fit in the processor's cache. */
const MANY_KEYS = 2 ** 14;

const spares = new Spares<number, Int32Array>(32 * 2 ** 20, (slots) => slots.byteLength);
const hashes = new Int32Array(ROWS_AT_ONCE);
/** For each row of a batch, the number of its key or `UNKNOWN`. */
const guesses = new Int32Array(ROWS_AT_ONCE);
/** Where a prefetch puts what it reads, so that the compiler keeps the reads. */
const fetched = new Int32Array(ROWS_AT_ONCE);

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
    const cells = vectors.map(keyVector);
    for (let first = 0; first < length; first += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, length - first);
      hashes.fill(0, 0, count);
      for (const vector of cells) addHashes(vector, first, count, hashes);
      const isBig = this.size >= MANY_KEYS;
      if (isBig) prefetchSlots(this.#slots, count);
      if (guess(this.#slots, count) > 0) {
        this.#columns.forEach((column, at) => {
          const held = column instanceof NumberColumn ? column.values : keyVector(column);
          if (isBig && !(column instanceof NumberColumn)) prefetchTexts(column, guesses, count, fetched);
          dropUnequal(held, guesses, cells[at] as KeyVector, first, count);
        });
      }
      this.#settle(vectors, first, count, adds);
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

  /** Takes the guesses that held, and looks up the other rows one by one, since any of them may add a key. */
  #settle(vectors: readonly Vector[], first: number, count: number, adds: boolean): void {
    const found = this.#found;
    for (let at = 0; at < count; at++) {
      const key = guesses[at] as number;
      found[first + at] = key === UNKNOWN ? this.#findOne(hashes[at] as number, vectors, first + at, adds) : key;
    }
  }

  #findOne(hash: number, vectors: readonly Vector[], row: number, adds: boolean): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const key = (slots[slot + 1] as number) - 1;
      if (key === UNKNOWN) return adds ? this.#add(slot, hash, vectors, row) : this.size;
      if (slots[slot] === hash && this.#matches(key, vectors, row)) return key;
    }
  }

  #matches(key: number, vectors: readonly Vector[], row: number): boolean {
    for (let at = 0; at < vectors.length; at++) {
      const column = this.#columns[at];
      if (column instanceof NumberColumn) {
        if (!isSameNumber(column.values[key] as number, (vectors[at] as Float64Array)[row] as number)) return false;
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

/** In a big table every look-up waits for memory. A loop with nothing else to wait for lets those waits overlap. */
function prefetchSlots(slots: Int32Array, count: number): void {
  const mask = slots.length - 2;
  for (let at = 0; at < count; at++) fetched[at] = slots[((hashes[at] as number) << 1) & mask] as number;
}

/** Guesses that each row has the first key with its hash. Returns how many guesses there are. */
function guess(slots: Int32Array, count: number): number {
  const mask = slots.length - 2;
  let made = 0;
  for (let at = 0; at < count; at++) {
    const hash = hashes[at] as number;
    let slot = (hash << 1) & mask;
    while (slots[slot] !== hash && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    guesses[at] = (slots[slot + 1] as number) - 1;
    if (slots[slot + 1] !== 0) made++;
  }
  return made;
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
