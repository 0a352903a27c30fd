import type { RowCounter } from '../../contracts/row-counts.ts';
import { isMissing } from '../text/values.ts';
import type { DelimitedRecord } from './format.ts';

const [PLUS, COMMA, POINT, ZERO] = [0x2b, 0x2c, 0x2e, 0x30];
const ROUNDED = /^\d(?:[.,]\d+)?e\+\d\d$/i;
const RESPELLED = /^\d+\.0$|^\d{1,3}(?:,\d{3})+$/;
const LONGEST_NULL = 4;

/** Why a cell is refused. It continues `"8.19E+11" in phone`. */
export const NOT_AN_IDENTIFIER = 'stands for null, or was rounded by a spreadsheet. Export the column again, as text.';

/** Watches the column that a file's rows are known by, where a spoiled value would merge rows or split them. */
export class Identifiers {
  readonly #column: string;
  readonly #rows: RowCounter;
  #shortestBefore = Number.POSITIVE_INFINITY;
  #length = Number.POSITIVE_INFINITY;
  /** The line of the last identifier, if that was its last cell. */
  #endedLine = 0;

  constructor(column: string, rows: RowCounter) {
    this.#column = column;
    this.#rows = rows;
  }

  /**
   * `NULL` is no identifier, and `8.19E+11` is many at once. `114353.0` and `114,353`, which programs make of what they
   * take for numbers, are accepted with a warning.
   */
  accepts({ cells, line }: DelimitedRecord, cell: number): boolean {
    const { bytes } = cells;
    const start = cells.starts[cell] ?? 0;
    const end = cells.ends[cell] ?? 0;
    const mayBeNull = end - start <= LONGEST_NULL && ((bytes[start] ?? 0) - ZERO) >>> 0 > 9;
    const mayBeNumber = bytes[end - 3] === PLUS || bytes[end - 2] === POINT || bytes[end - 4] === COMMA;
    if (end === start || ((mayBeNull || mayBeNumber) && !this.#acceptsText(cells.text(cell)))) return false;
    if (this.#length < this.#shortestBefore) this.#shortestBefore = this.#length;
    this.#length = end - start;
    this.#endedLine = cell === cells.count - 1 ? line : 0;
    return true;
  }

  /** Reads a file through `read`, and warns if it seems to stop in the middle of an identifier. */
  async watch(chunks: AsyncIterable<Uint8Array>, read: (chunks: AsyncIterable<Uint8Array>) => Promise<void>) {
    let lastByte = 0;
    async function* noted() {
      for await (const chunk of chunks) {
        lastByte = chunk.at(-1) ?? lastByte;
        yield chunk;
      }
    }
    await read(noted());
    const isShort = this.#length < this.#shortestBefore && Number.isFinite(this.#shortestBefore);
    if (isShort && lastByte > 0x22 && this.#endedLine === this.#rows.lines) {
      const message = `ends with no line break, in a ${this.#column} that is shorter than all before it. If it was cut short, copy it again.`;
      this.#rows.warn('cut_file', message);
    }
  }

  #acceptsText(text: string): boolean {
    if (RESPELLED.test(text)) {
      const message = `has values in ${this.#column} that were saved as numbers, with ".0" or commas. They do not match the same ones in plain digits. Export the column again, as text.`;
      this.#rows.warn('id_as_number', message);
    }
    return !ROUNDED.test(text) && !isMissing(text);
  }
}
