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
import { hashRows } from './key-index.ts';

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
let memory = new Uint8Array(0);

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
  encode(frame: Frame, selections: readonly Uint32Array[], compact: boolean): Uint8Array[] {
    start();
    const { fields, vectors } = frame;
    const columns = new Uint32Array(4 * fields.length);
    vectors.forEach((vector, at) => {
      columns[4 * at] = kindOf((fields[at] as Fields[number]).type);
      columns[4 * at + 1] = load(vector instanceof Float64Array ? vector : vector.starts);
      if (vector instanceof Float64Array) return;
      columns[4 * at + 2] = load(vector.ends);
      columns[4 * at + 3] = load(vector.bytes);
    });
    const address = load(columns);
    return selections.map((rows) => {
      writer.clear();
      writer.raw(this.#tag);
      writer.count(rows.length);
      writer.count(fields.length - this.fields.length);
      for (let at = this.fields.length; at < fields.length; at++) writer.text((fields[at] as Fields[number]).name);
      const first = kernel.encode(address, fields.length, load(rows), rows.length, compact);
      writer.raw(allMemory().subarray(first, kernel.cursor.value));
      return writer.finish();
    });
  }

  /**
   * The rows of blocks that have the same further columns, or none. The frame is lent: it lasts until any block is next
   * encoded or decoded.
   */
  decode(blocks: readonly Uint8Array[]): Frame<Schema> {
    start();
    const table = new Uint32Array(4 * blocks.length);
    let [length, further] = [0, NONE];
    const ends = blocks.map((block, at) => {
      const header = headerOf(block);
      const first = loadBytes(block);
      table[4 * at] = first + header.size;
      table[4 * at + 1] = header.rows;
      length += header.rows;
      ({ further } = header);
      return first + block.length;
    });
    const fields = further.length > 0 ? [...this.fields, ...further] : this.fields;
    const address = load(table);
    const places = fields.map(({ type }) => kernel.decode(kindOf(type), address, blocks.length, length));
    const { buffer } = allMemory();
    const read = new Uint32Array(buffer, address, table.length);
    if (ends.some((end, at) => read[4 * at] !== end)) throw new RangeError('A stored block is damaged.');
    const vectors = fields.map(({ type }, at) => vectorAt(buffer, places[at] as number, type, length));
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

/** When the kernel's memory grows, earlier views of it become empty. */
function allMemory(): Uint8Array<ArrayBuffer> {
  if (memory.length === 0) memory = new Uint8Array(kernel.memory.buffer);
  return memory;
}

/** Copies values into the kernel's memory, and returns their address. */
function load(values: Uint8Array | Uint32Array | Float64Array): number {
  return loadBytes(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
}

function loadBytes(bytes: Uint8Array): number {
  const address = kernel.allocate(bytes.length);
  allMemory().set(bytes, address);
  return address;
}

function kindOf(type: ColumnType): number {
  return type === 'list' ? 2 : type === 'text' ? 1 : 0;
}

function vectorAt(buffer: ArrayBuffer, address: number, type: ColumnType, length: number): Vector {
  if (!isText(type)) return new Float64Array(buffer, address, length);
  const words = new Uint32Array(buffer, address, 2 * length + 2);
  return {
    bytes: new Uint8Array(buffer, words[2 * length], words[2 * length + 1]),
    starts: words.subarray(0, length),
    ends: words.subarray(length, 2 * length),
  };
}
