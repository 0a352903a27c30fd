/**
 * Events of one day, in file order and little-endian: the number of rows in four bytes, and then for each row
 *
 *   two bytes with a bit, lowest first, for each of NUMBERS and TEXTS that is stored; the rest repeat the row above
 *   each stored number as a double, with NaN for null
 *   each stored text as its length and its UTF-8; a length is one byte, or 255 and four more
 *
 * An article gives several events in a row, which share most of their cells.
 */
import type { TextSlices } from '../../contracts/table.ts';
import { endOf, eventFields, numberAt, type Rows, startOf } from '../../gdelt/fields.ts';

const OPTIONAL_NUMBERS = ['addedAt', 'quadClass', 'goldstein', 'actionLat', 'actionLon'] as const;
const NUMBERS = ['id', 'articles', 'tone', ...OPTIONAL_NUMBERS] as const;
const TEXTS = [
  'actor1Country',
  'actor2Country',
  'actor1Type',
  'actor2Type',
  'eventCode',
  'actionCountry',
  'actionAdm1',
  'sourceUrl',
] as const;

export const { fields, place } = eventFields([...OPTIONAL_NUMBERS, ...TEXTS]);

const NUMBER_PLACES = Uint8Array.from(NUMBERS, (name) => place[name]);
const TEXT_PLACES = Uint8Array.from(TEXTS, (name) => place[name]);
const LONG_TEXT = 255;
const HEADER_BYTES = 4;
const ROW_BYTES_BUT_TEXT = 2 + 8 * NUMBERS.length + 5 * TEXTS.length;

export type Events = Record<(typeof NUMBERS)[number], Float64Array> & Record<(typeof TEXTS)[number], TextSlices>;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Copies cells with a DataView, four bytes at a time: a subarray for each of a month's 33 million texts is too slow. */
export class BlockWriter {
  #view = new DataView(new ArrayBuffer(0));
  #length = HEADER_BYTES;
  #rows = 0;
  readonly #lastNumbers = new Float64Array(NUMBERS.length);
  readonly #lastStarts = new Uint32Array(TEXTS.length);
  readonly #lastLengths = new Int32Array(TEXTS.length).fill(-1);

  /** Appends the row at cell `row`. `source` is a view of `rows.bytes`. */
  add(rows: Rows, row: number, source: DataView): void {
    const start = this.#length;
    this.#reserve(rows, row);
    const view = this.#view;
    let at = start + 2;
    let stored = 0;
    for (let index = 0; index < NUMBERS.length; index++) {
      const value = numberAt(rows, row + (NUMBER_PLACES[index] as number));
      if (this.#rows > 0 && Object.is(value, this.#lastNumbers[index])) continue;
      this.#lastNumbers[index] = value;
      stored |= 1 << index;
      view.setFloat64(at, value, true);
      at += 8;
    }
    for (let index = 0; index < TEXTS.length; index++) {
      const cell = row + (TEXT_PLACES[index] as number);
      const from = startOf(rows, cell);
      const length = endOf(rows, cell) - from;
      if (length === this.#lastLengths[index] && equal(source, from, view, this.#lastStarts[index] as number, length))
        continue;
      stored |= 1 << (NUMBERS.length + index);
      view.setUint8(at++, Math.min(length, LONG_TEXT));
      if (length >= LONG_TEXT) {
        view.setUint32(at, length, true);
        at += 4;
      }
      this.#lastStarts[index] = at;
      this.#lastLengths[index] = length;
      copy(source, from, view, at, length);
      at += length;
    }
    view.setUint16(start, stored, true);
    this.#rows++;
    this.#length = at;
  }

  finish(): Uint8Array {
    this.#view.setUint32(0, this.#rows, true);
    return new Uint8Array(this.#view.buffer.slice(0, this.#length));
  }

  #reserve(rows: Rows, row: number): void {
    let most = this.#length + ROW_BYTES_BUT_TEXT;
    for (let index = 0; index < TEXTS.length; index++) {
      const cell = row + (TEXT_PLACES[index] as number);
      most += endOf(rows, cell) - startOf(rows, cell);
    }
    if (most <= this.#view.byteLength) return;
    const grown = new Uint8Array(most * 4);
    grown.set(new Uint8Array(this.#view.buffer));
    this.#view = new DataView(grown.buffer);
  }
}

function equal(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  let at = 0;
  for (; at + 4 <= length; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  for (; at < length; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
}

function copy(source: DataView, from: number, target: DataView, to: number, length: number): void {
  let at = 0;
  for (; at + 4 <= length; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
  for (; at < length; at++) target.setUint8(to + at, source.getUint8(from + at));
}

/** The rows of all blocks by column, in the order stored. Texts stay where they are in the joined blocks. */
export function decodeBlocks(blocks: readonly Uint8Array[]): Events {
  const counts = blocks.map((block) => viewOf(block).getUint32(0, true));
  const total = counts.reduce((sum, count) => sum + count, 0);
  const bytes = Buffer.concat(blocks);
  const numbers = NUMBERS.map(() => new Float64Array(total));
  const texts = TEXTS.map(() => ({ bytes, starts: new Uint32Array(total), ends: new Uint32Array(total) }));
  const view = viewOf(bytes);
  let at = 0;
  let row = 0;
  for (const count of counts) {
    at += HEADER_BYTES;
    for (const end = row + count; row < end; row++) at = decodeRow(view, at, row, numbers, texts);
  }
  return Object.fromEntries([
    ...NUMBERS.map((name, index) => [name, numbers[index]]),
    ...TEXTS.map((name, index) => [name, texts[index]]),
  ]) as Events;
}

function decodeRow(view: DataView, start: number, row: number, numbers: Float64Array[], texts: TextSlices[]): number {
  let stored = view.getUint16(start, true);
  let at = start + 2;
  for (let index = 0; index < NUMBERS.length; index++, stored >>= 1) {
    const column = numbers[index] as Float64Array;
    column[row] = stored & 1 ? view.getFloat64(at, true) : (column[row - 1] as number);
    at += 8 * (stored & 1);
  }
  for (let index = 0; index < TEXTS.length; index++, stored >>= 1) {
    const { starts, ends } = texts[index] as TextSlices;
    if (stored & 1) {
      let length = view.getUint8(at++);
      if (length === LONG_TEXT) {
        length = view.getUint32(at, true);
        at += 4;
      }
      starts[row] = at;
      at += length;
      ends[row] = at;
    } else {
      starts[row] = starts[row - 1] as number;
      ends[row] = ends[row - 1] as number;
    }
  }
  return at;
}
