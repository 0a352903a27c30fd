import { type PartEncoder, rowsIn, type TableSchema } from '../../contracts/table.ts';
import { checkCells, checkLengths } from '../batch-check.ts';
import { ByteWriter } from '../bytes.ts';
import { sliceOf, textSize, type Vector } from '../columns/vectors.ts';
import { type Chunk, encodeChunk } from './kernel.ts';
import { fileMetadata, type RowGroup } from './metadata.ts';
import { writePages } from './pages.ts';
import { writeStruct } from './thrift.ts';
import { type Rows, WaitingRows } from './waiting-rows.ts';

const MAGIC = Buffer.from('PAR1');

const GROUP_ROWS = 65_536;
const GROUP_BYTES = 32 * 2 ** 20;
/** A batch of this many rows is encoded where it lies. Smaller ones are copied together, since they would compress badly. */
const LEAST_GROUP_ROWS = 8192;

/** Shared by all parts, through `chunkOf` alone, because growing a new one for each is slow. */
const scratch = new ByteWriter(4096);

/**
 * Parquet with dictionaries, statistics and Snappy. hyparquet-writer needs a string or a BigInt for each
 * cell, and took over five times as long on the `events` table.
 */
export function createParquetEncoder(schema: TableSchema): PartEncoder {
  const waiting = new WaitingRows(schema);
  const groups: RowGroup[] = [];
  const written: Uint8Array[] = [MAGIC];
  let offset = MAGIC.length;

  function writeGroups({ vectors, length, blanks }: Rows): void {
    for (let start = 0, end = 0; start < length; start = end) {
      end = endOfGroup(vectors, start, Math.min(length, start + GROUP_ROWS));
      const bytes = chunkOf((output) => {
        const chunks = schema.columns.map((column, at) => {
          const cells = sliceOf(vectors[at] as Vector, start, end);
          const blank = (blanks?.[at] ?? []).flatMap((row) => (row >= start && row < end ? row - start : []));
          const chunk = encodeChunk(column.type, cells, blank);
          if (!chunk) checkCells(schema, vectors);
          return writePages(output, offset, column, chunk as Chunk);
        });
        groups.push({ rows: end - start, chunks });
      });
      written.push(bytes);
      offset += bytes.length;
    }
  }

  return {
    write(batch) {
      const length = rowsIn(batch);
      checkLengths(schema, batch);
      if (length >= LEAST_GROUP_ROWS && waiting.length === 0 && waiting.areVectors(batch)) {
        writeGroups({ vectors: batch.slice(0, schema.columns.length), length });
        return;
      }
      checkCells(schema, batch);
      for (let start = 0, end = 0; start < length; start = end) {
        end = Math.min(length, start + Math.min(LEAST_GROUP_ROWS, GROUP_ROWS - waiting.length));
        waiting.add(batch, start, end);
        if (waiting.length === GROUP_ROWS || waiting.byteLength >= GROUP_BYTES) writeGroups(waiting.take());
      }
    },
    finish() {
      writeGroups(waiting.take());
      const footer = chunkOf((output) => {
        writeStruct(output, fileMetadata(schema, groups));
        const { length } = output;
        output.raw(Uint8Array.of(length, length >> 8, length >> 16, length >> 24));
        output.raw(MAGIC);
      });
      return [...written, footer];
    },
  };
}

/** Where a group from `start` must end to hold about `GROUP_BYTES` at most. */
function endOfGroup(vectors: readonly Vector[], start: number, end: number): number {
  const rows = end - start;
  let size = 0;
  for (const vector of vectors) size += vector instanceof Float64Array ? 8 * rows : textSize(vector, start, end);
  if (size <= GROUP_BYTES || rows === 1) return end;
  return endOfGroup(vectors, start, start + Math.max(1, Math.floor(rows * Math.min(GROUP_BYTES / size, 0.9))));
}

function chunkOf(write: (output: ByteWriter) => void): Uint8Array {
  // A write that threw, for lack of memory say, has left bytes that must not reach another part.
  scratch.clear();
  write(scratch);
  return scratch.finish();
}
