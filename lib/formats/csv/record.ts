import { decodeText } from '../text/decode.ts';
import { CR, LF } from '../text/text-form.ts';

const QUOTE = 0x22;
const SPACE = 0x20;
const TAB = 0x09;
/** At the edges of a cell. In Windows-1252 they show only once it is decoded. */
const NO_BREAK_SPACES = /^\u00a0[\u00a0 ]*|(?<![\u00a0 ])[\u00a0 ]+$/g;

/** From `scan`: the bytes ended inside a quoted cell. */
export const UNFINISHED = -1;
/** From `scan`: a quote that opened on an earlier line closes in the middle of a cell, so it was a stray one. */
const STRAY_QUOTE = -2;

/**
 * One CSV record as ranges of bytes, reused from record to record. csv-parse, which a property test holds this to,
 * makes a string of every cell, and measured twice as slow even when those strings are made here too.
 */
export class CsvRecord {
  /** Cell `i` is `bytes[starts[i]..ends[i]]`: UTF-8, without its quotes and the spaces around it. */
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  count = 0;
  /** The record's first line, from 1, and how many lines it has. */
  line = 0;
  lineCount = 0;
  /** The line opens a quote that never closes. It has no cells. */
  broken = false;
  /** How many bytes the last scan read. */
  reach = 0;
  readonly #delimiter: number;
  #source: Buffer = this.bytes;
  #from = 0;
  #to = 0;
  /** The cells that hold doubled quotes. */
  readonly #escaped: number[] = [];

  constructor(delimiter: string) {
    this.#delimiter = delimiter.charCodeAt(0);
  }

  text(cell: number): string {
    return cell < this.count ? this.bytes.toString('utf8', this.starts[cell], this.ends[cell]) : '';
  }

  cells(): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(cell));
  }

  /** The record as the file has it. */
  raw(): string {
    return decodeText(this.#source, this.#from, this.#to).trimEnd();
  }

  isEmptyFrom(first: number): boolean {
    for (let cell = first; cell < this.count; cell++) if (this.starts[cell] !== this.ends[cell]) return false;
    return true;
  }

  /** Whether it has `width` cells. Spreadsheets add empty ones. */
  hasWidth(width: number): boolean {
    return this.count === width || (this.count > width && this.isEmptyFrom(width));
  }

  /**
   * Finds the cells of the record at `from` in `bytes`, which end in LF, and returns where the next record starts.
   * A quote means something only at a cell's start. With `inQuotes`, `from` is taken to lie in a quoted cell that
   * opened on an earlier line.
   */
  scan(bytes: Buffer, from: number, inQuotes = false): number {
    const delimiter = this.#delimiter;
    let lineCount = inQuotes ? 2 : 1;
    let at = from;
    this.count = 0;
    if (this.#escaped.length > 0) this.#escaped.length = 0;
    for (let resumed = inQuotes; ; resumed = false) {
      let byte = bytes[at];
      while (byte === SPACE) byte = bytes[++at];
      let start = at;
      let end = -1;
      if (byte === QUOTE || resumed) {
        let escaped = false;
        for (at += resumed ? 0 : 1; ; at++) {
          if (at >= bytes.length) return this.#stop(UNFINISHED, at - from);
          byte = bytes[at];
          if (byte === LF) lineCount++;
          if (byte !== QUOTE) continue;
          if (bytes[at + 1] !== QUOTE) break;
          escaped = true;
          at++;
        }
        const closing = at;
        do byte = bytes[++at];
        while (byte !== delimiter && (byte === SPACE || byte === CR || byte === TAB));
        if (byte === delimiter || byte === LF) {
          start++;
          end = closing;
          if (escaped) this.#escaped.push(this.count);
        } else if (lineCount > 1) return this.#stop(STRAY_QUOTE, at - from);
      }
      while (byte !== delimiter && byte !== LF) byte = bytes[++at];
      this.#add(bytes, start, end < 0 ? at : end);
      at++;
      if (byte === LF) break;
    }
    this.#settle(bytes, from, at, lineCount, false);
    return this.#stop(at, at - from);
  }

  /** Takes the one line at `from` as a broken record, and returns where the next starts. */
  breakAt(bytes: Buffer, from: number): number {
    this.count = 0;
    this.#escaped.length = 0;
    this.#settle(bytes, from, bytes.indexOf(LF, from) + 1, 1, true);
    return this.#to;
  }

  /** After `scan`: rewrites the cells elsewhere if they hold doubled quotes, or may be Windows-1252. */
  decode(isUtf8: boolean): void {
    if (this.#escaped.length === 0 && (isUtf8 || this.#isAscii())) return;
    const escaped = new Set(this.#escaped);
    const cells = Array.from({ length: this.count }, (_, cell) => {
      const text = decodeText(this.#source, this.starts[cell], this.ends[cell]).replace(NO_BREAK_SPACES, '');
      return escaped.has(cell) ? text.replaceAll('""', '"') : text;
    });
    this.bytes = Buffer.from(cells.join(''));
    let at = 0;
    for (const [cell, text] of cells.entries()) {
      this.starts[cell] = at;
      at += Buffer.byteLength(text);
      this.ends[cell] = at;
    }
  }

  #add(bytes: Buffer, from: number, to: number): void {
    let start = from;
    let end = to;
    // Bytes from 0x21 to 0x7F are no part of any space, and most cells start and end with one.
    if (!(isVisible(bytes[start]) && isVisible(bytes[end - 1]))) {
      for (let width = 1; width > 0 && start < end; start += width) width = spaceAfter(bytes, start);
      for (let width = 1; width > 0 && start < end; end -= width) width = spaceBefore(bytes, end);
    }
    if (this.count === this.starts.length) {
      this.starts = Int32Array.from({ length: this.count * 2 }, (_, cell) => this.starts[cell] ?? 0);
      this.ends = Int32Array.from({ length: this.count * 2 }, (_, cell) => this.ends[cell] ?? 0);
    }
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  #stop(result: number, reach: number): number {
    this.reach = reach;
    return result;
  }

  #settle(bytes: Buffer, from: number, to: number, lineCount: number, broken: boolean): void {
    this.bytes = bytes;
    this.#source = bytes;
    this.#from = from;
    this.#to = to;
    this.lineCount = lineCount;
    this.broken = broken;
  }

  #isAscii(): boolean {
    for (let at = this.#from; at < this.#to; at++) if ((this.#source[at] ?? 0) > 0x7f) return false;
    return true;
  }
}

function isVisible(byte = 0): boolean {
  return byte > SPACE && byte < 0x80;
}

/** White space, and the NULs and Ctrl-Z that old programs end a file with. */
function isBlank(byte = 0): boolean {
  return byte === SPACE || (byte >= TAB && byte <= CR) || byte === 0 || byte === 0x1a;
}

/** The length of the blank, no-break space or byte-order mark at `at`, or 0. */
function spaceAfter(bytes: Buffer, at: number): number {
  if (isBlank(bytes[at])) return 1;
  if (bytes[at] === 0xc2 && bytes[at + 1] === 0xa0) return 2;
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf ? 3 : 0;
}

function spaceBefore(bytes: Buffer, end: number): number {
  if (isBlank(bytes[end - 1])) return 1;
  return bytes[end - 2] === 0xc2 && bytes[end - 1] === 0xa0 ? 2 : 0;
}
