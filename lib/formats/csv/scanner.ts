import { isUtf8 } from 'node:buffer';
import { FileError } from '../../contracts/errors.ts';
import { LIMITS } from '../../contracts/limits.ts';
import { asBuffer } from '../bytes.ts';
import { LF } from '../text/text-form.ts';
import { CsvRecord, UNFINISHED } from './record.ts';

export type Visit = (record: CsvRecord) => void;

/** A quicker way through the ordinary records of a run, which it visits itself. */
export interface Shortcut {
  /** Says whether it can read these lines of UTF-8. */
  load(bytes: Buffer): boolean;
  /** Reads on from `at` for as long as it can, adding to the scanner's `lines`. Returns where it stopped. */
  readOn(at: number, to: number, scanner: { lines: number }): number;
}

/** Bytes that may be read twice because of stray quotes, beyond a share of the file, before it is refused. */
const REREAD_ALLOWANCE = 64 * LIMITS.lineBytes;

/**
 * Turns runs of whole lines into records, and passes over empty ones. A quote that never closes, or not within the
 * longest record, costs its own line alone: that line is visited as `broken`, and reading goes on with the next.
 */
export class CsvScanner {
  lines = 0;
  shortcut: Shortcut | undefined;
  readonly #record: CsvRecord;
  readonly #visit: Visit;
  #unfinished: Buffer = Buffer.alloc(0);
  #allowance = REREAD_ALLOWANCE;

  constructor(delimiter: string, visit: Visit, backslashes = false) {
    this.#record = new CsvRecord(delimiter, backslashes);
    this.#visit = visit;
  }

  push(run: Uint8Array): void {
    this.#allowance += 16 * run.length;
    this.#scan(this.#unfinished.length > 0 ? Buffer.concat([this.#unfinished, run]) : asBuffer(run), false);
  }

  finish(): void {
    this.#scan(this.#unfinished, true);
  }

  #scan(bytes: Buffer, last: boolean): void {
    const record = this.#record;
    const valid = isUtf8(bytes);
    let at = 0;
    const shortcut = valid && this.shortcut?.load(bytes) ? this.shortcut : undefined;
    while (at < bytes.length) {
      if (shortcut) at = shortcut.readOn(at, bytes.length, this);
      if (at === bytes.length) break;
      const next = nextRecord(record, bytes, at, last);
      if (next === UNFINISHED) break;
      at = next;
      record.line = this.lines + 1;
      this.lines += record.lineCount;
      if (record.broken) this.#charge(record.reach);
      else record.decode(valid);
      if (record.broken || !record.isEmptyFrom(0)) this.#visit(record);
    }
    this.#unfinished = Buffer.from(bytes.subarray(at));
  }

  #charge(bytes: number): void {
    this.#allowance -= bytes;
    if (this.#allowance < 0) throw new FileError('is full of quotes that never close. Export it again as CSV.');
  }
}

/**
 * An offset in `window`, which is cut from anywhere in a file, at which a record is certain to start.
 *
 * The window's first line either starts a record or continues a quoted cell. The second reading is out if that cell
 * would not close properly within the longest record. Otherwise both are followed until they meet.
 */
export function certainRecordStart(window: Buffer, delimiter: string, backslashes = false): number | undefined {
  const bytes = window.subarray(0, window.lastIndexOf(LF) + 1);
  const record = new CsvRecord(delimiter, backslashes);
  let outside = bytes.indexOf(LF) + 1;
  if (outside === 0) return undefined;
  // Workers wait for this, and a native search for a quote is far quicker than the scan.
  let inside = bytes.includes('"', outside) ? record.scan(bytes, outside, true) : UNFINISHED;
  if (inside === UNFINISHED) return bytes.length - outside > LIMITS.lineBytes ? outside : undefined;
  if (inside < 0 || inside - outside > LIMITS.lineBytes) return outside;
  while (outside !== inside) {
    const [behind, ahead] = outside < inside ? [outside, inside] : [inside, outside];
    [outside, inside] = [nextRecord(record, bytes, behind, false), ahead];
    if (outside === UNFINISHED) return undefined;
  }
  return outside;
}

/** Reads the record at `at` and returns its end, or `UNFINISHED` if only bytes yet to come can tell. */
function nextRecord(record: CsvRecord, bytes: Buffer, at: number, last: boolean): number {
  const end = record.scan(bytes, at);
  if (end >= 0 && (record.lineCount === 1 || end - at <= LIMITS.lineBytes)) return end;
  if (end === UNFINISHED && !last && bytes.length - at <= LIMITS.lineBytes) return UNFINISHED;
  return record.breakAt(bytes, at);
}
