/**
 * The one form in which jobs store rows:
 *
 *   4 bytes  a hash of the table's name and of its columns' names and types
 *   count    rows
 *   count    further text columns that only this block has, and then the name of each
 *   each column, as kernels/block/ describes
 */
import kernelBase64 from '#kernels/block';
import type { ColumnType, TableSchema } from '../contracts/table.ts';
import { ByteReader, ByteWriter } from '../formats/bytes.ts';
import { type KernelMemory, kernelMaker } from '../formats/kernel.ts';
import { type Columns, isText, type Vector } from './columns.ts';
import { type Fields, Frame } from './frame.ts';
import { hashRows } from './hash.ts';
import type { RowLists } from './partitions.ts';

/** The exports of kernels/block.ts. */
type Kernel = {
  memory: KernelMemory;
  cursor: { value: number };
  reset(): void;
  allocate(size: number): number;
  encode(columns: number, columnCount: number, rows: number, count: number, compact: boolean): number;
  decode(kind: number, blocks: number, blockCount: number, count: number): number;
};

const TAG_BYTES = 4;
const NONE: Fields = [];
const makeKernel = kernelMaker<Kernel>(kernelBase64);
const writer = new ByteWriter();
/** One for the thread, which is safe because no call into it waits. */
let kernel: Kernel;
let views = viewsOf(new ArrayBuffer(0));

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
    start();
    const { fields, vectors } = frame;
    const columns: number[] = [];
    vectors.forEach((vector, at) => {
      const kind = kindOf((fields[at] as Fields[number]).type);
      if (vector instanceof Float64Array) columns.push(kind, loadDoubles(vector), 0, 0);
      else columns.push(kind, loadWords(vector.starts), loadWords(vector.ends), loadBytes(vector.bytes));
    });
    const [address, firstRow] = [loadWords(columns), loadWords(rows)];
    return ends.map((end, list) => {
      const first = list > 0 ? (ends[list - 1] as number) : 0;
      writer.clear();
      writer.raw(this.#tag);
      writer.count(end - first);
      writer.count(fields.length - this.fields.length);
      for (let at = this.fields.length; at < fields.length; at++) writer.text((fields[at] as Fields[number]).name);
      const encoded = kernel.encode(address, fields.length, firstRow + 4 * first, end - first, compact);
      return writer.finishWith(memory().bytes.subarray(encoded, kernel.cursor.value));
    });
  }

  /**
   * The rows of blocks that have the same further columns, or none. The frame is lent: it lasts until any block is next
   * encoded or decoded.
   */
  decode(blocks: readonly Uint8Array[]): Frame<Schema> {
    start();
    const table: number[] = [];
    let [length, further] = [0, NONE];
    const ends = blocks.map((block) => {
      const header = headerOf(block);
      const first = loadBytes(block);
      table.push(first + header.size, header.rows, 0, 0);
      length += header.rows;
      ({ further } = header);
      return first + block.length;
    });
    const fields = further.length > 0 ? [...this.fields, ...further] : this.fields;
    const address = loadWords(table);
    const places = fields.map(({ type }) => kernel.decode(kindOf(type), address, blocks.length, length));
    const { words } = memory();
    if (ends.some((end, at) => words[address / 4 + 4 * at] !== end)) throw new RangeError('A stored block is damaged.');
    const vectors = fields.map(({ type }, at) => vectorAt(places[at] as number, type, length));
    return new Frame(fields, vectors, length);
  }
}

export function headerOf(block: Uint8Array): { rows: number; further: Fields; size: number } {
  const reader = new ByteReader(block, TAG_BYTES);
  const rows = reader.count();
  let further = NONE;
  for (let left = reader.count(); left > 0; left--) further = [...further, { name: reader.text(), type: 'text' }];
  return { rows, further, size: reader.position };
}

function start(): void {
  kernel ??= makeKernel();
  kernel.reset();
}

function viewsOf(buffer: ArrayBuffer) {
  return { bytes: new Uint8Array(buffer), words: new Uint32Array(buffer), doubles: new Float64Array(buffer) };
}

/** When the kernel's memory grows, earlier views of it become empty. */
function memory(): typeof views {
  if (views.bytes.length === 0) views = viewsOf(kernel.memory.buffer);
  return views;
}

// These copy values into the kernel's memory, and return their address.

function loadBytes(values: Uint8Array): number {
  const address = kernel.allocate(values.length);
  memory().bytes.set(values, address);
  return address;
}

function loadWords(values: ArrayLike<number>): number {
  const address = kernel.allocate(4 * values.length);
  memory().words.set(values, address / 4);
  return address;
}

function loadDoubles(values: Float64Array): number {
  const address = kernel.allocate(8 * values.length);
  memory().doubles.set(values, address / 8);
  return address;
}

function kindOf(type: ColumnType): number {
  return type === 'list' ? 2 : type === 'text' ? 1 : 0;
}

function vectorAt(address: number, type: ColumnType, length: number): Vector {
  const { bytes, words, doubles } = memory();
  if (!isText(type)) return doubles.subarray(address / 8, address / 8 + length);
  const [starts, ends, rest] = [address / 4, address / 4 + length, address / 4 + 2 * length];
  const text = words[rest] as number;
  return {
    bytes: bytes.subarray(text, text + (words[rest + 1] as number)),
    starts: words.subarray(starts, ends),
    ends: words.subarray(ends, rest),
  };
}
