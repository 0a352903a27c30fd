import { isUtf8 } from 'node:buffer';
import {
  type Cell,
  type Column,
  type ColumnType,
  type PartEncoder,
  rowsIn,
  type TableSchema,
} from '../../contracts/table.ts';
import { checkCells, checkLengths } from '../batch-check.ts';
import { utf8Text } from '../bytes.ts';
import { DAY_MS } from '../text/day.ts';

const CHUNK_BYTES = 2 ** 18;
const COMMA = 0x2c;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;

/** A spreadsheet would run a cell that starts so as a formula. */
const FORMULA = /^[=+\-@\t\r]/;
const NEEDS_QUOTES = /[",\r\n]/;
const flagsOf = (pattern: RegExp) => new Uint8Array(256).map((_, byte) => +pattern.test(String.fromCharCode(byte)));
const [STARTS_FORMULA, IS_SPECIAL] = [flagsOf(FORMULA), flagsOf(NEEDS_QUOTES)];

/** RFC 4180 in UTF-8, with a header. A null or an empty list is an empty cell, and an empty string is `""`. */
export function createCsvEncoder(schema: TableSchema): PartEncoder {
  const chunks: Uint8Array[] = [];
  const output = new CsvBytes();
  output.text(`${schema.columns.map(({ name }) => textCell(name)).join(',')}\r\n`);

  return {
    write(batch) {
      checkLengths(schema, batch);
      checkCells(schema, batch);
      const columns = schema.columns.map(({ type }, at) => cellWriter(output, type, batch[at] as Column));
      for (let row = 0, rows = rowsIn(batch); row < rows; row++) {
        const start = output.size;
        for (let column = 0; column < columns.length; column++) {
          if (column > 0) output.comma();
          columns[column]?.(row);
        }
        // Readers pass over a blank line, which a lone null would be.
        output.text(output.size === start ? '""\r\n' : '\r\n');
        if (output.size >= CHUNK_BYTES) chunks.push(output.take());
      }
    },
    finish: () => (output.size > 0 ? [...chunks, output.take()] : chunks),
  };
}

export function textCell(text: string): string {
  const guarded = FORMULA.test(text) ? `'${text}` : text;
  return guarded === '' || NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function cellWriter(output: CsvBytes, type: ColumnType, cells: Column): (row: number) => void {
  if ('starts' in cells) return (row) => output.textCell(cells.bytes, cells.starts[row] ?? 0, cells.ends[row] ?? 0);
  // Sorted rows repeat their keys, so the last spelling is kept.
  const spell = SPELLINGS[type];
  let last: Cell = null;
  let spelled = '';
  return (row) => {
    const cell = cells[row] ?? null;
    if (cell !== last) spelled = cell === null || Number.isNaN(cell) ? '' : spell(cell);
    last = cell;
    output.text(spelled);
  };
}

const SPELLINGS: Record<ColumnType, (cell: string | number) => string> = {
  text: (cell) => textCell(String(cell)),
  list: (cell) => (cell === '' ? '' : textCell(String(cell))),
  int: (cell) => String(Number.isSafeInteger(cell) ? cell : BigInt(cell)),
  double: String,
  date: (cell) => new Date(Number(cell) * DAY_MS).toISOString().slice(0, -14),
  timestamp: (cell) => timeText(Number(cell)),
};

/** `2015-01-04T17:10:52.834Z`, with no fraction for a whole second and six digits where three are too few. */
function timeText(time: number): string {
  const microseconds = Math.round((time - Math.floor(time)) * 1000);
  const text = new Date(Math.floor(time) + (microseconds === 1000 ? 1 : 0)).toISOString();
  if (microseconds % 1000 === 0) return text.replace('.000Z', 'Z');
  return `${text.slice(0, -1)}${String(microseconds).padStart(3, '0')}Z`;
}

/** The lines being written. Text that is already UTF-8 is copied without becoming a string. */
class CsvBytes {
  size = 0;
  #bytes = Buffer.alloc(0);

  comma(): void {
    this.#reserve(1)[this.size++] = COMMA;
  }

  text(text: string): void {
    const bytes = this.#reserve(3 * text.length);
    let length = 0;
    // For short ASCII, a loop is quicker than a call into the runtime.
    for (; length < text.length && length < 32 && text.charCodeAt(length) < 0x80; length++) {
      bytes[this.size + length] = text.charCodeAt(length);
    }
    this.size += length === text.length ? length : bytes.write(text, this.size);
  }

  /** What the function `textCell` gives, but nothing for an empty cell. */
  textCell(source: Uint8Array, start: number, end: number): void {
    if (start === end) return;
    const bytes = this.#reserve(2 * (end - start) + 3);
    let special = 0;
    for (let at = start; at < end; at++) special |= IS_SPECIAL[source[at] as number] as number;
    let { size } = this;
    if (special) bytes[size++] = QUOTE;
    if (STARTS_FORMULA[source[start] as number]) bytes[size++] = APOSTROPHE;
    for (let at = start; at < end; at++) {
      bytes[size++] = source[at] as number;
      if (source[at] === QUOTE) bytes[size++] = QUOTE;
    }
    if (special) bytes[size++] = QUOTE;
    this.size = size;
  }

  /** A copy of the lines, with replacement characters for what is not UTF-8. This is then empty. */
  take(): Uint8Array {
    const lines = this.#bytes.subarray(0, this.size);
    this.size = 0;
    return isUtf8(lines) ? Buffer.from(lines) : Buffer.from(utf8Text(lines, 0, lines.length));
  }

  #reserve(more: number): Buffer {
    if (this.size + more > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * (this.size + more));
    return this.#bytes;
  }
}
