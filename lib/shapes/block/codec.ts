/**
 * The one form in which jobs store rows:
 *
 *   4 bytes  a hash of the table's name and of its columns' names and types
 *   count    rows
 *   count    further text columns that only this block has, and then the name of each
 *   byte     1 if the rest is deflated
 *   each column, as kernels/block/ describes
 */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { TableSchema } from '../../contracts/table.ts';
import { ByteReader, ByteWriter } from '../../formats/bytes.ts';
import type { Columns } from '../columns.ts';
import { type Fields, Frame } from '../frame.ts';
import { hashRows } from '../memory/hash.ts';
import { kindOf, space, vectorAt } from './kernel.ts';
import type { RowLists } from './partitions.ts';

const TAG_BYTES = 4;
/** How hard the kernel tries: not at all, with repeats and dictionaries, and with Snappy for text too. */
const [PLAIN, DICTIONARIES, COMPRESSED] = [0, 1, 2];
/**
 * Wide tables repeat text from column to column, which only a compressor of the whole block finds. On all 61 columns
 * of events that saves a quarter of the bytes, and adds a fifth to the mapper's time.
 */
const WIDE_COLUMNS = 32;
const LEAST_ROWS_TO_DEFLATE = 16;
const NONE: Fields = [];
const writer = new ByteWriter();

export class BlockCodec<Schema extends Columns = Columns> {
  readonly fields: Fields;
  readonly #tag: Uint8Array;

  constructor({ name, columns }: TableSchema) {
    this.fields = columns;
    const bytes = Buffer.from(JSON.stringify([name, ...columns.map((column) => [column.name, column.type])]));
    const hash = new Int32Array(1);
    hashRows([{ bytes, starts: Uint32Array.of(0), ends: Uint32Array.of(bytes.length) }], 0, 1, hash);
    this.#tag = new Uint8Array(hash.buffer);
  }

  /** Whether a block was encoded for this table, with these columns. */
  wrote(block: Uint8Array): boolean {
    for (let at = 0; at < TAG_BYTES; at++) if (block[at] !== this.#tag[at]) return false;
    return true;
  }

  /**
   * One block for each list of rows. The frame has this table's columns, in order, and then any further ones. `compact`
   * spends time on dictionaries and compression, which pays for blocks that outlast their run.
   */
  encode(frame: Frame, { rows, ends }: RowLists, compact: boolean): Uint8Array[] {
    const kernel = space.start();
    const { fields, vectors } = frame;
    const columns: number[] = [];
    vectors.forEach((vector, at) => {
      const kind = kindOf((fields[at] as Fields[number]).type);
      if (vector instanceof Float64Array) columns.push(kind, space.loadDoubles(vector), 0, 0);
      else
        columns.push(kind, space.loadWords(vector.starts), space.loadWords(vector.ends), space.loadBytes(vector.bytes));
    });
    const [address, firstRow] = [space.loadWords(columns), space.loadWords(rows)];
    return ends.map((end, list) => {
      const first = list > 0 ? (ends[list - 1] as number) : 0;
      writer.clear();
      writer.raw(this.#tag);
      writer.count(end - first);
      writer.count(fields.length - this.fields.length);
      for (let at = this.fields.length; at < fields.length; at++) writer.text((fields[at] as Fields[number]).name);
      const deflates = compact && fields.length >= WIDE_COLUMNS && end - first >= LEAST_ROWS_TO_DEFLATE;
      writer.byte(Number(deflates));
      const effort = deflates ? DICTIONARIES : compact ? COMPRESSED : PLAIN;
      const encoded = kernel.encode(address, fields.length, firstRow + 4 * first, end - first, effort);
      const bytes = space.memory.bytes.subarray(encoded, kernel.cursor.value);
      return writer.finishWith(deflates ? deflateRawSync(bytes, { level: 2, chunkSize: bytes.length + 64 }) : bytes);
    });
  }

  /**
   * The rows of blocks that have the same further columns, or none. The frame is lent: it lasts until any block is next
   * encoded or decoded.
   */
  decode(blocks: readonly Uint8Array[]): Frame<Schema> {
    const kernel = space.start();
    const table: number[] = [];
    let [length, further] = [0, NONE];
    const ends = blocks.map((block) => {
      const header = headerOf(block);
      const bytes = header.isDeflated
        ? inflateRawSync(block.subarray(header.size), { chunkSize: 2 * block.length + 64 })
        : block;
      const first = space.loadBytes(bytes);
      table.push(header.isDeflated ? first : first + header.size, header.rows, 0, 0);
      length += header.rows;
      ({ further } = header);
      return first + bytes.length;
    });
    const fields = further.length > 0 ? [...this.fields, ...further] : this.fields;
    const address = space.loadWords(table);
    const places = fields.map(({ type }) => kernel.decode(kindOf(type), address, blocks.length, length));
    const { words } = space.memory;
    if (ends.some((end, at) => words[address / 4 + 4 * at] !== end)) throw new RangeError('A stored block is damaged.');
    const vectors = fields.map(({ type }, at) => vectorAt(places[at] as number, type, length));
    return new Frame(fields, vectors, length);
  }
}

export function headerOf(block: Uint8Array): { rows: number; further: Fields; isDeflated: boolean; size: number } {
  const reader = new ByteReader(block, TAG_BYTES);
  const rows = reader.count();
  let further = NONE;
  for (let left = reader.count(); left > 0; left--) further = [...further, { name: reader.text(), type: 'text' }];
  return { rows, further, isDeflated: reader.byte() === 1, size: reader.position };
}
