import type { TextSlices } from '../../contracts/table.ts';
import { sortedKeys } from '../../shapes/key-order.ts';
import { KeyTable } from '../../shapes/key-table.ts';
import { PackedRows } from '../../shapes/packed-rows.ts';
import { type BlockColumns, NUMBERS } from './layout.ts';

/** Some sessions by column. */
export interface Sessions {
  numbers(column: string): Float64Array;
  /** Null where a session's file lacks the column. */
  text(column: string): TextSlices;
}

export interface LatestSessions {
  /** Every column that any file has. */
  found: Set<string>;
  duplicates: number;
  /** In the order of `unique_id`. A batch is overwritten by the next. */
  batches(): Generator<Sessions>;
}

/** `columns` has, for each text cell of a row, the number of its column among those of all blocks. */
type Block = { rows: PackedRows; columns: number[] };

const [TIME, BLOCK, ROW] = [0, 1, 2];
const BATCH_ROWS = 2048;

/** One session for each `unique_id`: the latest, and on a tie the one from the later block and row. */
export async function latestSessions(stored: AsyncIterable<Uint8Array>): Promise<LatestSessions> {
  const found = new Set<string>();
  const texts: string[] = [];
  const ids = new KeyTable(3);
  const blocks: Block[] = [];
  let seen = 0;
  for await (const bytes of stored) {
    const { rows, note } = PackedRows.unpack(bytes);
    const columns = JSON.parse(note) as BlockColumns;
    for (const name of columns.found) found.add(name);
    texts.push(...columns.texts.filter((name) => !texts.includes(name)));
    ids.findEach(rows, columns.texts.length, (row, id) => {
      const time = rows.number(row * NUMBERS.length);
      seen++;
      if (ids.get(id, TIME) > time) return;
      ids.set(id, TIME, time);
      ids.set(id, BLOCK, blocks.length);
      ids.set(id, ROW, row);
    });
    blocks.push({ rows, columns: columns.texts.map((name) => texts.indexOf(name)) });
  }
  function* batches(): Generator<Sessions> {
    const keys = sortedKeys(ids);
    const gather = gatherer(blocks, texts);
    for (let first = 0; first < keys.length; first += BATCH_ROWS) {
      const batch = keys.subarray(first, first + BATCH_ROWS);
      yield gather(ids.numberColumn(batch, BLOCK), ids.numberColumn(batch, ROW));
    }
  }
  return { found, duplicates: seen - ids.size, batches };
}

/** Copies scattered rows together, each in one visit, so that all later work on a column stays in the cache. */
function gatherer(blocks: readonly Block[], texts: readonly string[]) {
  const numbers = new Float64Array(BATCH_ROWS * NUMBERS.length);
  // One column more, which stays empty.
  const starts = new Uint32Array(BATCH_ROWS * (texts.length + 1));
  const ends = new Uint32Array(starts.length);
  let bytes = new Uint8Array(0);

  /** Fills in a row's numbers and ranges, for text that will lie at `size`. Returns where that text ends. */
  function place(row: number, { rows, columns }: Block, from: number, size: number): number {
    for (let field = 0; field < NUMBERS.length; field++)
      numbers[field * BATCH_ROWS + row] = rows.number(from * NUMBERS.length + field);
    const first = from * columns.length;
    const shift = size - rows.start(first);
    for (let cell = 0; cell < columns.length; cell++) {
      const to = (columns[cell] ?? 0) * BATCH_ROWS + row;
      starts[to] = rows.start(first + cell) + shift;
      ends[to] = rows.start(first + cell + 1) + shift;
    }
    return rows.start(first + columns.length) + shift;
  }

  return (inBlock: Float64Array, atRow: Float64Array): Sessions => {
    starts.fill(0);
    ends.fill(0);
    let size = 0;
    for (let row = 0; row < atRow.length; row++)
      size = place(row, blocks[inBlock[row] ?? 0] as Block, (atRow[row] ?? 0) | 0, size);
    if (size > bytes.length) bytes = new Uint8Array(size * 2);
    for (let row = 0, at = 0; row < atRow.length; row++) {
      const { rows, columns } = blocks[inBlock[row] ?? 0] as Block;
      const first = ((atRow[row] ?? 0) | 0) * columns.length;
      const text = rows.text.subarray(rows.start(first), rows.start(first + columns.length));
      bytes.set(text, at);
      at += text.length;
    }
    const rangeOf = (column: number) => [column * BATCH_ROWS, column * BATCH_ROWS + atRow.length] as const;
    return {
      numbers: (column) => numbers.subarray(...rangeOf(NUMBERS.indexOf(column))),
      text(column) {
        const range = rangeOf(texts.includes(column) ? texts.indexOf(column) : texts.length);
        return { bytes: bytes.subarray(0, size), starts: starts.subarray(...range), ends: ends.subarray(...range) };
      },
    };
  };
}
