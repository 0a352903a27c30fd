import { isAscii } from 'node:buffer';
import type { CsvRecord } from '../csv/record.ts';

/** Below this, bytes are one record that was rewritten, and not a run of lines. */
const LONG_RUN = 4096;

/** Makes strings of cells. Cutting one from a string of the whole run is several times quicker than decoding it alone. */
export class CellStrings {
  #run: Buffer | undefined;
  #latin1 = '';
  #isAscii = false;

  of(record: CsvRecord, cell: number): string {
    const { bytes } = record;
    if (cell < 0 || cell >= record.count || bytes.length < LONG_RUN) return record.text(cell);
    if (bytes !== this.#run) {
      this.#run = bytes;
      this.#latin1 = bytes.toString('latin1');
      this.#isAscii = isAscii(bytes);
    }
    const start = record.starts[cell] as number;
    const end = record.ends[cell] as number;
    if (!this.#isAscii) for (let at = start; at < end; at++) if ((bytes[at] as number) > 0x7f) return record.text(cell);
    return this.#latin1.substring(start, end);
  }
}
