import {
  type Cell,
  type Column,
  type ColumnType,
  type PartEncoder,
  rowsIn,
  type TableSchema,
} from '../../contracts/table.ts';
import { columnsOf } from '../batch-check.ts';
import { utf8Text } from '../bytes.ts';
import { DAY_MS } from '../text/day.ts';

const CHUNK_LENGTH = 2 ** 18;

/** RFC 4180 in UTF-8, with a header. A null or an empty list is an empty cell, and an empty string is `""`. */
export function createCsvEncoder(schema: TableSchema): PartEncoder {
  const chunks: Uint8Array[] = [];
  let text = `${schema.columns.map(({ name }) => textCell(name)).join(',')}\r\n`;

  function flush(): void {
    if (text) chunks.push(Buffer.from(text));
    text = '';
  }

  return {
    write(batch) {
      const columns = columnsOf(schema, batch).map(({ type, cells }) => cellWriter(type, cells));
      for (let row = 0, rows = rowsIn(batch); row < rows; row++) {
        let line = '';
        for (const [index, cellAt] of columns.entries()) line += index === 0 ? cellAt(row) : `,${cellAt(row)}`;
        // Readers pass over a blank line, which a lone null would be.
        text += `${line || '""'}\r\n`;
        if (text.length >= CHUNK_LENGTH) flush();
      }
    },
    finish() {
      flush();
      return chunks;
    },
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

/** Sorted rows repeat their keys, so the last spelling is kept. */
function cellWriter(type: ColumnType, cells: Column): (row: number) => string {
  const spell = SPELLINGS[type];
  let last: Cell = null;
  let spelled = '';
  return (row) => {
    const cell = cellOf(cells, row);
    if (cell !== last) spelled = cell === null || Number.isNaN(cell) ? '' : spell(cell);
    last = cell;
    return spelled;
  };
}

function cellOf(cells: Column, row: number): Cell {
  if (!('starts' in cells)) return cells[row] ?? null;
  return utf8Text(cells.bytes, cells.starts[row] as number, cells.ends[row] as number) || null;
}

export function textCell(text: string): string {
  // A spreadsheet would run such a cell as a formula.
  const guarded = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /^$|[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** `2015-01-04T17:10:52.834Z`, with no fraction for a whole second and six digits where three are too few. */
function timeText(time: number): string {
  const microseconds = Math.round((time - Math.floor(time)) * 1000);
  const text = new Date(Math.floor(time) + (microseconds === 1000 ? 1 : 0)).toISOString();
  if (microseconds % 1000 === 0) return text.replace('.000Z', 'Z');
  return `${text.slice(0, -1)}${String(microseconds).padStart(3, '0')}Z`;
}
