import { LIMITS } from '../../contracts/limits.ts';
import { composed, decodeText } from '../text/decode.ts';
import { CR, LF } from '../text/text-form.ts';
import { isVisible, spaceAfter, spaceBefore } from './spaces.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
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
  starts: Int32Array = new Int32Array(64);
  ends: Int32Array = new Int32Array(64);
  count = 0;
  /** The record's first line, from 1, and how many lines it has. */
  line = 0;
  lineCount = 0;
  /** The line opens a quote that never closes. It has no cells. */
  broken = false;
  /** Text follows the quote that closes one of its cells, which is then taken as it stands. */
  misquoted = false;
  /** It has text past the most columns allowed, and `count` stops there. */
  tooWide = false;
  /** How many delimiters lie within its quoted cells. */
  quotedDelimiters = 0;
  /** How many bytes the last scan read. */
  reach = 0;
  readonly #delimiter: number;
  /** The byte that escapes a quote beside another quote, or -1. */
  readonly #escape: number;
  #source: Buffer = this.bytes;
  #from = 0;
  #to = 0;
  /** The cells that hold escaped quotes. */
  readonly #escaped: number[] = [];

  /** With `backslashes`, a quoted cell spells a quote as `\"`, as Spark, R and MySQL do. */
  constructor(delimiter: string, backslashes = false) {
    this.#escape = backslashes ? BACKSLASH : -1;
    this.#delimiter = delimiter.charCodeAt(0);
  }

  text(cell: number): string {
    return cell >= 0 && cell < this.count ? this.bytes.toString('utf8', this.starts[cell], this.ends[cell]) : '';
  }

  cells(): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(cell));
  }

  /** The record as the file has it. */
  raw(): string {
    return decodeText(this.#source, this.#from, this.#to).trimEnd();
  }

  /** The record's lines as the file has them, lent. */
  source(): Buffer {
    return this.#source.subarray(this.#from, this.#to);
  }

  isEmptyFrom(first: number): boolean {
    if (this.tooWide) return false;
    for (let cell = first; cell < this.count; cell++) if (this.starts[cell] !== this.ends[cell]) return false;
    return true;
  }

  /** Whether it has `width` cells. Spreadsheets add empty ones. */
  hasWidth(width: number): boolean {
    return (this.count === width && !this.tooWide) || (this.count > width && this.isEmptyFrom(width));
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
    this.#clear();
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
          else if (byte === delimiter) this.quotedDelimiters++;
          if (byte !== QUOTE && byte !== this.#escape) continue;
          if (bytes[at + 1] !== QUOTE && bytes[at + 1] !== byte) {
            if (byte === QUOTE) break;
            continue;
          }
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
        else this.misquoted = true;
      }
      while (byte !== delimiter && byte !== LF) byte = bytes[++at];
      this.#add(bytes, start, end < 0 ? at : end);
      at++;
      if (byte === LF) break;
    }
    this.#settle(bytes, from, at, lineCount, false);
    return this.#stop(at, at - from);
  }

  /** Becomes the record at `bytes[from..to]`, whose `starts` and `ends` someone else has set. */
  adopt(bytes: Buffer, from: number, to: number, count: number, lineCount: number): void {
    this.count = count;
    this.#settle(bytes, from, to, lineCount, false);
  }

  /** Takes the one line at `from` as a broken record, and returns where the next starts. */
  breakAt(bytes: Buffer, from: number): number {
    this.#clear();
    this.#settle(bytes, from, bytes.indexOf(LF, from) + 1, 1, true);
    return this.#to;
  }

  /** After `scan`: rewrites the cells elsewhere if they hold escaped quotes, or may be Windows-1252. */
  decode(isUtf8: boolean): void {
    if (this.#escaped.length === 0 && (isUtf8 || this.#isAscii())) return;
    const escaped = new Set(this.#escaped);
    const cells = Array.from({ length: this.count }, (_, cell) => {
      const text = decodeText(this.#source, this.starts[cell], this.ends[cell]).replace(NO_BREAK_SPACES, '');
      if (!escaped.has(cell)) return text;
      return this.#escape < 0 ? text.replaceAll('""', '"') : text.replace(/\\(["\\])|"(")/g, '$1$2');
    });
    this.#rewrite(cells);
  }

  /** Brings a cell into Unicode's composed form (NFC). That may replace `bytes`. */
  compose(cell: number): void {
    const { bytes } = this;
    const end = this.ends[cell] ?? 0;
    let at = this.starts[cell] ?? 0;
    // Nothing below U+0300 composes.
    while (at < end && (bytes[at] ?? 0) < 0xcc) at++;
    if (at >= end) return;
    const text = this.text(cell);
    if (composed(text) !== text) this.#rewrite(this.cells().with(cell, composed(text)));
  }

  #clear(): void {
    this.count = 0;
    this.quotedDelimiters = 0;
    this.misquoted = false;
    this.tooWide = false;
    if (this.#escaped.length > 0) this.#escaped.length = 0;
  }

  #rewrite(cells: readonly string[]): void {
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
      if (this.count >= LIMITS.columns) {
        this.tooWide ||= start < end;
        return;
      }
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
    if (this.bytes !== bytes) this.bytes = bytes;
    if (this.#source !== bytes) this.#source = bytes;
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
