import type { TextSlices } from '../../contracts/table.ts';
import { pickOffsets, textSize, type Vector } from './vectors.ts';

const FIRST_ROWS = 8;
/** Shorter cells are copied a byte at a time. */
const CODE_BYTES = 8;
/** Up to this many bytes, a loop is quicker than making a view to copy from. */
const SHORT_TEXT = 96;
const encoder = new TextEncoder();
let spare = new Uint32Array(0);

export class TextColumn {
  /** All three are replaced as the column grows. */
  bytes: Uint8Array = new Uint8Array(64);
  starts: Uint32Array = new Uint32Array(FIRST_ROWS);
  ends: Uint32Array = new Uint32Array(FIRST_ROWS);
  length = 0;
  #used = 0;
  #view = viewOf(this.bytes);
  /** Cells mostly come from the same bytes as the one before, so the view of those is kept. */
  #source = this.bytes;
  #sourceView = this.#view;

  get byteLength(): number {
    return 8 * this.length + this.#used;
  }

  /** How many of `bytes` are used. */
  get textLength(): number {
    return this.#used;
  }

  get capacity(): number {
    return 2 * this.starts.byteLength + this.bytes.length;
  }

  /** Adds a copy of some UTF-8. */
  add(bytes: Uint8Array, start = 0, end = bytes.length): void {
    if (this.length === this.starts.length) this.#reserveRows(1);
    let used = this.#used;
    const target = this.bytes;
    this.starts[this.length++] = used;
    if (end - start >= CODE_BYTES || used + CODE_BYTES > target.length) this.extend(bytes, start, end);
    else {
      for (let at = start; at < end; at++) target[used++] = bytes[at] as number;
      this.ends[this.length - 1] = used;
      this.#used = used;
    }
  }

  /** Appends to the cell added last. */
  extend(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.#reserveBytes(end - start);
    this.#copy(bytes, start, end, this.#used);
    this.#used += end - start;
    this.ends[this.length - 1] = this.#used;
  }

  addString(text: string): void {
    if (this.length === this.starts.length) this.#reserveRows(1);
    this.#reserveBytes(3 * text.length);
    const { bytes } = this;
    const start = this.#used;
    let length = 0;
    if (text.length <= SHORT_TEXT) {
      for (; length < text.length && text.charCodeAt(length) < 0x80; length++) {
        bytes[start + length] = text.charCodeAt(length);
      }
    }
    this.#used += length === text.length ? length : encoder.encodeInto(text, bytes.subarray(start)).written;
    this.starts[this.length] = start;
    this.ends[this.length++] = this.#used;
  }

  /** Adds nulls until the column has `length` cells. */
  pad(length: number): void {
    if (length <= this.length) return;
    this.#reserveRows(length - this.length);
    this.starts.fill(this.#used, this.length, length);
    this.ends.fill(this.#used, this.length, length);
    this.length = length;
  }

  /** Adds the given rows of a vector of text, or all. */
  append(vector: Vector, rows?: Uint32Array): void {
    const { bytes, starts, ends } = vector as TextSlices;
    const [first, end] = [this.length, this.length + (rows ?? starts).length];
    this.#reserveRows(end - first);
    if (rows) {
      pickOffsets(starts, rows, this.starts, first);
      pickOffsets(ends, rows, this.ends, first);
    } else {
      this.starts.set(starts, first);
      this.ends.set(ends, first);
    }
    this.length = end;
    // A few bytes that no cell uses are quicker to copy than to leave out.
    const enough = 0.8 * (bytes.length - 2 * (end - first));
    const size = textSize(this, first, end, enough);
    if (size >= enough) this.#copyWhole(bytes, first);
    else this.#copyCells(bytes, first, size);
  }

  /** Adds cells whose starts and ends already say where `bytes` will lie, which is from `textLength` on. */
  appendPlaced(bytes: Uint8Array, starts: Uint32Array, ends: Uint32Array): void {
    this.#reserveRows(starts.length);
    this.#reserveBytes(bytes.length);
    this.bytes.set(bytes, this.#used);
    this.starts.set(starts, this.length);
    this.ends.set(ends, this.length);
    this.#used += bytes.length;
    this.length += starts.length;
  }

  /** Keeps the cells of `rows`, in that order. None may be listed twice. Their bytes stay where they are. */
  reorder(rows: Uint32Array): void {
    if (spare.length < rows.length) spare = new Uint32Array(2 * rows.length);
    for (const offsets of [this.starts, this.ends])
      offsets.set(pickOffsets(offsets, rows, spare).subarray(0, rows.length));
    this.length = rows.length;
  }

  /** As for numbers. The old text stays until `compact`, since cells may share their bytes. */
  replace(places: Uint32Array, vector: Vector, rows: Uint32Array): void {
    const { length } = this;
    this.append(vector, rows);
    for (let at = 0; at < rows.length; at++) {
      const place = places[rows[at] as number] as number;
      this.starts[place] = this.starts[length + at] as number;
      this.ends[place] = this.ends[length + at] as number;
    }
    this.length = length;
  }

  compact(): void {
    const { bytes, starts, ends } = this.vector();
    const cells = { bytes: bytes.slice(), starts: starts.slice(), ends: ends.slice() };
    this.clear();
    this.append(cells);
  }

  /** A view, which later changes to the column spoil. */
  vector(): TextSlices {
    const { bytes, starts, ends, length } = this;
    return { bytes: bytes.subarray(0, this.#used), starts: starts.subarray(0, length), ends: ends.subarray(0, length) };
  }

  clear(): void {
    this.length = 0;
    this.#used = 0;
    this.#source = this.bytes;
    this.#sourceView = this.#view;
  }

  // These two bring in the bytes of the cells from `first` on, whose starts and ends still point into `bytes`.

  #copyWhole(bytes: Uint8Array, first: number): void {
    this.#reserveBytes(bytes.length);
    this.bytes.set(bytes, this.#used);
    if (this.#used > 0) shift(this.starts, this.ends, first, this.length, this.#used);
    this.#used += bytes.length;
  }

  #copyCells(bytes: Uint8Array, first: number, size: number): void {
    this.#reserveBytes(size);
    const { starts, ends, length } = this;
    let used = this.#used;
    for (let row = first; row < length; row++) {
      const start = starts[row] as number;
      const end = ends[row] as number;
      this.#copy(bytes, start, end, used);
      starts[row] = used;
      used += end - start;
      ends[row] = used;
    }
    this.#used = used;
  }

  #copy(bytes: Uint8Array, start: number, end: number, to: number): void {
    if (end - start > SHORT_TEXT) {
      this.bytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), to);
      return;
    }
    const shift = to - start;
    let at = start;
    if (end - start >= CODE_BYTES) {
      if (bytes !== this.#source) [this.#source, this.#sourceView] = [bytes, viewOf(bytes)];
      const source = this.#sourceView;
      const target = this.#view;
      for (; at + 4 <= end; at += 4) target.setInt32(at + shift, source.getInt32(at, true), true);
    }
    for (const target = this.bytes; at < end; at++) target[at + shift] = bytes[at] as number;
  }

  #reserveRows(more: number): void {
    if (this.length + more <= this.starts.length) return;
    this.starts = moved(this.starts, new Uint32Array(2 * this.length + more));
    this.ends = moved(this.ends, new Uint32Array(this.starts.length));
  }

  #reserveBytes(more: number): void {
    if (this.#used + more <= this.bytes.length) return;
    this.bytes = moved(this.bytes, new Uint8Array(2 * this.#used + more));
    this.#view = viewOf(this.bytes);
  }
}

function shift(starts: Uint32Array, ends: Uint32Array, first: number, end: number, by: number): void {
  for (let row = first; row < end; row++) {
    starts[row] = (starts[row] as number) + by;
    ends[row] = (ends[row] as number) + by;
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function moved<Values extends Uint32Array | Uint8Array>(from: Values, to: Values): Values {
  to.set(from);
  return to;
}
