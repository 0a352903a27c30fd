import { type PartEncoder, rowsIn, type TableSchema } from '../../contracts/table.ts';
import { columnsOf } from '../batch-check.ts';
import { ByteWriter } from '../bytes.ts';
import { PlainColumn } from './column.ts';
import { type ColumnChunk, fileMetadata } from './metadata.ts';
import { lengthOf, writeColumn } from './pages.ts';
import { writeStruct } from './thrift.ts';

const MAGIC = Buffer.from('PAR1');

const GROUP_ROWS = 65_536;
const GROUP_BYTES = 32 * 2 ** 20;
/** A group is weighed only at multiples of this many rows, so where it ends cannot depend on the batches. */
const WEIGHING_ROWS = 256;

/** The emptied columns of finished parts. Growing new ones for each part takes a fifth of the time. */
const spare = new Map<string, PlainColumn[]>();
/** Shared for the same reason, through `chunkOf` alone. */
const scratch = new ByteWriter(4096);

/**
 * Parquet with dictionaries, statistics and Snappy. hyparquet-writer needs a string or a BigInt for each
 * cell, and took over five times as long on the `events` table.
 */
export function createParquetEncoder(schema: TableSchema): PartEncoder {
  const columns = schema.columns.map((column) => spareOf(column).pop() ?? new PlainColumn(column.name, column.type));
  const groups: ColumnChunk[][] = [];
  const written: Uint8Array[] = [MAGIC];
  let rows = 0;

  function endGroup(): void {
    const offset = written.reduce((size, { length }) => size + length, 0);
    written.push(chunkOf((output) => groups.push(columns.map((column) => writeColumn(output, offset, column)))));
    for (const column of columns) column.clear();
    rows = 0;
  }

  function isFull(): boolean {
    if (rows % WEIGHING_ROWS !== 0) return false;
    return rows === GROUP_ROWS || columns.reduce((total, { size }) => total + size, 0) >= GROUP_BYTES;
  }

  return {
    write(batch) {
      const given = columnsOf(schema, batch);
      for (let start = 0, count = rowsIn(batch); start < count; ) {
        const end = Math.min(count, start + WEIGHING_ROWS - (rows % WEIGHING_ROWS));
        for (const [index, { cells }] of given.entries()) columns[index]?.add(cells, start, end);
        rows += end - start;
        start = end;
        if (isFull()) endGroup();
      }
    },
    finish() {
      if (rows > 0) endGroup();
      for (const column of columns) spareOf(column).push(column);
      const footer = chunkOf((output) => {
        writeStruct(output, fileMetadata(schema, groups));
        output.raw(lengthOf(output.length));
        output.raw(MAGIC);
      });
      return [...written, footer];
    },
  };
}

function chunkOf(write: (output: ByteWriter) => void): Uint8Array {
  // A write that threw, for lack of memory say, has left bytes that must not reach another part.
  scratch.finish();
  write(scratch);
  return scratch.finish();
}

/** Tables that are written side by side may have the same columns. */
function spareOf({ name, type }: TableSchema['columns'][number]): PlainColumn[] {
  const key = `${type} ${name}`;
  const columns = spare.get(key) ?? [];
  spare.set(key, columns);
  return columns;
}
