import { isUtf8 } from 'node:buffer';
import type { Cell, Column, ColumnType, TextSlices } from '../../contracts/table.ts';
import { utf8Text } from '../bytes.ts';

/** From this length on, a call to copy a cell is quicker than a loop. Shorter lengths are ASCII bytes. */
const LONG_CELL = 128;
/** Takes bytes that are read only to fetch them, so that the compiler keeps the reads. */
const touched = new Uint8Array(1);

/** Bytes a value. Text has none of its own: each value follows its 32-bit length. */
export const WIDTHS: Record<ColumnType, number> = { text: 0, int: 8, double: 8, date: 4, timestamp: 8, list: 0 };

/** One column of the row group being filled, with its values in Parquet's PLAIN form. A list is still one text. */
export class PlainColumn {
  readonly name: string;
  readonly type: ColumnType;
  /** For each row, 1 if it has a value. */
  present = new Uint16Array(0);
  bytes = Buffer.alloc(0);
  rows = 0;
  nulls = 0;
  /** How much of `bytes` is used. */
  size = 0;
  #view = new DataView(this.bytes.buffer);
  #min = Number.POSITIVE_INFINITY;
  #max = Number.NEGATIVE_INFINITY;

  constructor(name: string, type: ColumnType) {
    this.name = name;
    this.type = type;
  }

  /** Adds the rows from `start` up to `end`. */
  add(cells: Column, start: number, end: number): void {
    if (this.rows + end - start > this.present.length) {
      const grown = new Uint16Array(2 * this.rows + end - start);
      grown.set(this.present);
      this.present = grown;
    }
    if ('starts' in cells) this.#addSlices(cells, start, end);
    else if (WIDTHS[this.type] === 0) this.#addStrings(cells, start, end);
    else this.#addNumbers(cells as ArrayLike<number | null>, start, end);
  }

  /** The least and greatest of a numeric column that has values. */
  numericBounds(): { min: Uint8Array; max: Uint8Array } {
    const width = WIDTHS[this.type];
    const bytes = new Uint8Array(2 * width);
    const view = new DataView(bytes.buffer);
    // The format asks that bounds of zero take in both its signs.
    for (const [index, bound] of [this.#min || -0, this.#max || 0].entries()) {
      putNumber(view, index * width, width, this.type === 'double', scaleOf(this.type), bound);
    }
    return { min: bytes.subarray(0, width), max: bytes.subarray(width) };
  }

  clear(): void {
    this.rows = this.nulls = this.size = 0;
    this.#min = Number.POSITIVE_INFINITY;
    this.#max = Number.NEGATIVE_INFINITY;
  }

  #addNumbers(cells: ArrayLike<number | null>, start: number, end: number): void {
    const width = WIDTHS[this.type];
    this.#reserve((end - start) * width);
    const view = this.#view;
    const isDouble = this.type === 'double';
    const scale = scaleOf(this.type);
    const { present } = this;
    let { rows, size } = this;
    let min = this.#min;
    let max = this.#max;
    for (let row = start; row < end; row++) {
      const cell = cells[row] ?? Number.NaN;
      present[rows++] = Number.isNaN(cell) ? 0 : 1;
      if (Number.isNaN(cell)) continue;
      putNumber(view, size, width, isDouble, scale, cell);
      size += width;
      if (cell < min) min = cell;
      if (cell > max) max = cell;
    }
    this.nulls += end - start - (size - this.size) / width;
    [this.rows, this.size, this.#min, this.#max] = [rows, size, min, max];
  }

  #addStrings(cells: ArrayLike<Cell>, start: number, end: number): void {
    for (let row = start; row < end; row++) {
      const cell = cells[row] ?? null;
      const isEmptyList = cell === '' && this.type === 'list';
      if (this.#note(cell !== null && !Number.isNaN(cell) && !isEmptyList)) this.#putString(String(cell));
    }
  }

  #putString(text: string): void {
    this.#reserve(4 + 3 * text.length);
    const { bytes } = this;
    const start = this.size + 4;
    // For short ASCII, a loop is quicker than a call into the runtime.
    let length = 0;
    if (text.length <= 24) {
      for (; length < text.length && text.charCodeAt(length) < 0x80; length++) {
        bytes[start + length] = text.charCodeAt(length);
      }
    }
    this.#endText(length === text.length ? length : bytes.write(text, start));
  }

  #addSlices(cells: TextSlices, start: number, end: number): void {
    if (this.#copySlices(cells, start, end)) return;
    const { bytes, starts, ends } = cells;
    for (let row = start; row < end; row++) {
      const text = utf8Text(bytes, starts[row] as number, ends[row] as number);
      if (this.#note(text !== '')) this.#putString(text);
    }
  }

  /** Adds nothing, and returns false, unless every cell is valid UTF-8. */
  #copySlices({ bytes, starts, ends }: TextSlices, start: number, end: number): boolean {
    let total = 0;
    let seen = 0;
    // Sorted rows lie anywhere in `bytes`. Reading each one's ends here lets the waits for memory overlap.
    for (let row = start; row < end; row++) {
      const from = starts[row] as number;
      const to = ends[row] as number;
      total += to - from;
      if (to > from) seen |= (bytes[from] as number) | (bytes[to - 1] as number);
    }
    touched[0] = seen;
    this.#reserve(total + 4 * (end - start) + 8);
    const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const view = this.#view;
    const { present } = this;
    // Short cells are copied eight bytes at a time, which runs past their end.
    const lastWords = bytes.length - 8;
    let { rows, nulls, size } = this;
    /** Where each long cell's length goes, and that length. They stay 0 for now, so that one call checks all text. */
    const longCells: number[] = [];
    for (let row = start; row < end; row++) {
      const from = starts[row] as number;
      const length = (ends[row] as number) - from;
      present[rows++] = length > 0 ? 1 : 0;
      if (length === 0) nulls++;
      else if (length < LONG_CELL && from + length <= lastWords) {
        view.setInt32(size, length, true);
        for (let at = 0; at < length; at += 8) {
          view.setInt32(size + at + 4, source.getInt32(from + at, true), true);
          view.setInt32(size + at + 8, source.getInt32(from + at + 4, true), true);
        }
        size += 4 + length;
      } else {
        view.setInt32(size, 0);
        this.bytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + from, length), size + 4);
        longCells.push(size, length);
        size += 4 + length;
      }
    }
    if (!isUtf8(this.bytes.subarray(this.size, size))) return false;
    for (let at = 0; at < longCells.length; at += 2) view.setInt32(longCells[at] ?? 0, longCells[at + 1] ?? 0, true);
    [this.rows, this.nulls, this.size] = [rows, nulls, size];
    return true;
  }

  #endText(length: number): void {
    this.#view.setUint32(this.size, length, true);
    this.size += 4 + length;
  }

  #note(present: boolean): boolean {
    this.present[this.rows++] = present ? 1 : 0;
    if (!present) this.nulls++;
    return present;
  }

  #reserve(more: number): void {
    if (this.size + more <= this.bytes.length) return;
    const grown = Buffer.allocUnsafe(2 * this.size + more + 256);
    grown.set(this.bytes.subarray(0, this.size));
    this.bytes = grown;
    this.#view = new DataView(grown.buffer, grown.byteOffset, grown.length);
  }
}

/** Parquet's times are in microseconds. */
const scaleOf = (type: ColumnType) => (type === 'timestamp' ? 1000 : 1);

function putNumber(view: DataView, at: number, width: number, isDouble: boolean, scale: number, value: number): void {
  if (isDouble) view.setFloat64(at, value, true);
  else if (width === 4) view.setInt32(at, value, true);
  else {
    // In halves, because a BigInt is slow and microseconds can pass 2^53.
    const whole = Math.floor(value);
    const low = (whole >>> 0) * scale + Math.round((value - whole) * scale);
    view.setUint32(at, low, true);
    view.setInt32(at + 4, Math.floor(whole / 2 ** 32) * scale + Math.floor(low / 2 ** 32), true);
  }
}
