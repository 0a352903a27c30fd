import { isAscii } from 'node:buffer';
import type { CsvRecord } from '../csv/record.ts';

/** Small enough for a string that the garbage collector frees cheaply. */
const WINDOW_BYTES = 16 * 1024;

/** Makes strings of cells. Cutting one from a string of many lines is several times quicker than decoding it alone. */
export class CellStrings {
  #run: Buffer | undefined;
  /** The run's bytes from `#from` to `#to`, as Latin-1. */
  #window = '';
  #from = 0;
  #to = 0;
  #isAscii = false;

  of(record: CsvRecord, cell: number): string {
    const { bytes } = record;
    // Bytes this short may be one record that was rewritten.
    if (cell < 0 || bytes.length < WINDOW_BYTES) return record.text(cell);
    const start = record.starts[cell] as number;
    const end = record.ends[cell] as number;
    if (bytes !== this.#run || end > this.#to || start < this.#from) this.#moveTo(record);
    if (!this.#isAscii) for (let at = start; at < end; at++) if ((bytes[at] as number) > 0x7f) return record.text(cell);
    return this.#window.substring(start - this.#from, end - this.#from);
  }

  #moveTo({ bytes, starts, ends, count }: CsvRecord): void {
    this.#run = bytes;
    this.#from = starts[0] as number;
    this.#to = Math.min(bytes.length, (ends[count - 1] as number) + WINDOW_BYTES);
    this.#window = bytes.toString('latin1', this.#from, this.#to);
    this.#isAscii = isAscii(bytes.subarray(this.#from, this.#to));
  }
}
