import { isUtf8 } from 'node:buffer';
import type { Cell, Column, ColumnType, TextSlices } from '../../contracts/table.ts';
import { utf8Text } from '../bytes.ts';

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
    putNumber(view, 0, this.type, this.#min === 0 ? -0 : this.#min);
    putNumber(view, width, this.type, this.#max === 0 ? 0 : this.#max);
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
    for (let row = start; row < end; row++) {
      const cell = cells[row] ?? Number.NaN;
      if (!this.#note(!Number.isNaN(cell))) continue;
      putNumber(this.#view, this.size, this.type, cell);
      this.size += width;
      if (cell < this.#min) this.#min = cell;
      if (cell > this.#max) this.#max = cell;
    }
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

  #addSlices({ bytes, starts, ends }: TextSlices, start: number, end: number): void {
    const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let row = start; row < end; row++) {
      const from = starts[row] as number;
      const length = (ends[row] as number) - from;
      if (!this.#note(length > 0)) continue;
      this.#reserve(4 + length);
      const isAscii = copyAscii(source, from, length, this.#view, this.size + 4);
      if (isAscii || isUtf8(bytes.subarray(from, from + length))) this.#endText(length);
      else this.#putString(utf8Text(bytes, from, from + length));
    }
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

function putNumber(view: DataView, at: number, type: ColumnType, value: number): void {
  if (type === 'double') view.setFloat64(at, value, true);
  else if (type === 'date') view.setInt32(at, value, true);
  else {
    // In halves, because a BigInt is slow and microseconds can pass 2^53.
    const scale = type === 'timestamp' ? 1000 : 1;
    const whole = Math.floor(value);
    const low = (whole >>> 0) * scale + Math.round((value - whole) * scale);
    view.setUint32(at, low, true);
    view.setInt32(at + 4, Math.floor(whole / 2 ** 32) * scale + Math.floor(low / 2 ** 32), true);
  }
}

/** Copies bytes, and tells whether all were ASCII. */
function copyAscii(source: DataView, from: number, length: number, target: DataView, to: number): boolean {
  let seen = 0;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = source.getInt32(from + at, true);
    target.setInt32(to + at, word, true);
    seen |= word;
  }
  for (; at < length; at++) {
    const byte = source.getUint8(from + at);
    target.setUint8(to + at, byte);
    seen |= byte;
  }
  return (seen & 0x80808080) === 0;
}
