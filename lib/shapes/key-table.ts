import type { TextSlices } from '../contracts/table.ts';
import { PackedRows } from './packed-rows.ts';

const KEYS_AT_ONCE = 128;
/** Where `#touch` puts what it reads, so that the compiler keeps the reads. */
const touched = new Int32Array(2 * KEYS_AT_ONCE);

/** FNV-1a, mixed once more so that both its high bits (for buckets) and its low bits (for slots) are even. */
export function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return hash ^ (hash >>> 13);
}

export function bucketOf(bytes: Uint8Array, start: number, end: number, buckets: number): number {
  return buckets === 1 ? 0 : Math.floor(((hashOf(bytes, start, end) >>> 0) / 2 ** 32) * buckets);
}

/**
 * A hash table from UTF-8 keys to `width` numbers each, which start as NaN. A Map would need a string for every
 * look-up and holds at most 2^24 keys. Keys are numbered from 0 as they first appear.
 */
export class KeyTable {
  /** One row a key: its text and its numbers. */
  readonly rows = new PackedRows();
  readonly width: number;
  /** Pairs of a hash and its key's number plus one, with linear probing. Never more than half full. */
  #slots = new Int32Array(128);

  constructor(width: number) {
    this.width = width;
  }

  get size(): number {
    return this.rows.cellCount;
  }

  /** The number of the key `bytes[start..end]`, which is added if it is new. */
  find(bytes: Uint8Array, start = 0, end = bytes.length, hash = hashOf(bytes, start, end)): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const key = (slots[slot + 1] ?? 0) - 1;
      if (slots[slot] === hash && this.#matches(key, bytes, start, end)) return key;
    }
    this.rows.addCell(bytes, start, end);
    for (let field = 0; field < this.width; field++) this.rows.addNumber(Number.NaN);
    slots[slot] = hash;
    slots[slot + 1] = this.size;
    if (this.size * 4 > slots.length) this.#grow();
    return this.size - 1;
  }

  findCell(rows: PackedRows, cell: number): number {
    return this.find(rows.text, rows.start(cell), rows.start(cell + 1));
  }

  /**
   * Visits each row of `rows` with the number of the key in its first cell. In a big table every look-up waits for
   * memory three times in turn. Touching the places of many keys first, in loops with nothing to wait for, lets those
   * waits overlap.
   */
  findEach(rows: PackedRows, cellsInRow: number, visit: (row: number, key: number) => void): void {
    const count = rows.cellCount / cellsInRow;
    const hashes = new Int32Array(KEYS_AT_ONCE);
    for (let first = 0; first < count; first += KEYS_AT_ONCE) {
      const length = Math.min(KEYS_AT_ONCE, count - first);
      for (let at = 0, cell = first * cellsInRow; at < length; at++, cell += cellsInRow) {
        hashes[at] = hashOf(rows.text, rows.start(cell), rows.start(cell + 1));
      }
      this.#touch(hashes);
      for (let at = 0, cell = first * cellsInRow; at < length; at++, cell += cellsInRow) {
        visit(first + at, this.find(rows.text, rows.start(cell), rows.start(cell + 1), hashes[at]));
      }
    }
  }

  get(key: number, field: number): number {
    return this.rows.number(key * this.width + field);
  }

  set(key: number, field: number, value: number): void {
    this.rows.numbers[key * this.width + field] = value;
  }

  /** As in SQL, a null (NaN) adds nothing, and a sum of nulls alone is null. */
  add(key: number, field: number, value: number): void {
    if (!Number.isNaN(value)) this.set(key, field, (this.get(key, field) || 0) + value);
  }

  /** Adds the sums in a block that `split` gave. */
  addBlock(block: Uint8Array): void {
    const { rows } = PackedRows.unpack(block);
    this.findEach(rows, 1, (row, key) => {
      for (let field = 0; field < this.width; field++) this.add(key, field, rows.number(row * this.width + field));
    });
  }

  /** The table as one block for each hash bucket that has keys. `copy` writes a key's row in another layout. */
  split(buckets: number, copy = (key: number, to: PackedRows) => this.#copy(key, to)): [number, Uint8Array][] {
    const parts = Array.from({ length: buckets }, () => new PackedRows());
    const { rows } = this;
    for (let key = 0; key < this.size; key++) {
      const part = parts[bucketOf(rows.text, rows.start(key), rows.start(key + 1), buckets)];
      if (part) copy(key, part);
    }
    return parts.flatMap((part, bucket) => (part.cellCount > 0 ? [[bucket, part.pack()]] : []));
  }

  /** The text of some keys, as a table's column. */
  textColumn(keys: Uint32Array): TextSlices {
    const { rows } = this;
    return {
      bytes: rows.text,
      starts: keys.map((key) => rows.start(key)),
      ends: keys.map((key) => rows.start(key + 1)),
    };
  }

  numberColumn(keys: Uint32Array, field: number): Float64Array {
    const column = new Float64Array(keys.length);
    for (let row = 0; row < keys.length; row++) column[row] = this.get(keys[row] ?? 0, field);
    return column;
  }

  #copy(key: number, to: PackedRows): void {
    to.copyCell(this.rows, key);
    for (let field = 0; field < this.width; field++) to.addNumber(this.get(key, field));
  }

  #touch(hashes: Int32Array): void {
    const [slots, { numbers, offsets, text }] = [this.#slots, this.rows];
    const mask = slots.length - 2;
    for (let at = 0; at < KEYS_AT_ONCE; at++) touched[at] = slots[(((hashes[at] ?? 0) << 1) & mask) + 1] ?? 0;
    for (let at = 0; at < KEYS_AT_ONCE; at++) {
      const key = Math.max(0, (touched[at] ?? 0) - 1);
      touched[at] = offsets[key] ?? 0;
      touched[at + KEYS_AT_ONCE] = numbers[key * this.width] ?? 0;
    }
    for (let at = 0; at < KEYS_AT_ONCE; at++) touched[at] = text[touched[at] ?? 0] ?? 0;
  }

  #matches(key: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { text } = this.rows;
    const shift = this.rows.start(key) - start;
    if (this.rows.start(key + 1) - shift !== end) return false;
    for (let at = start; at < end; at++) if (text[at + shift] !== bytes[at]) return false;
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * (old.length < 2 ** 20 ? 4 : 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = ((old[from] ?? 0) << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from] ?? 0;
      slots[slot + 1] = old[from + 1] ?? 0;
    }
    this.#slots = slots;
  }
}
