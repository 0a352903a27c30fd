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
  moveTo(address: number): void;
  encode(
    kind: number,
    values: number,
    ends: number,
    text: number,
    rows: number,
    count: number,
    compact: boolean,
  ): number;
  decode(kind: number, count: number): number;
};

const TAG_BYTES = 4;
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
    const places = frame.vectors.map((vector) =>
      vector instanceof Float64Array
        ? { values: load(vector), ends: 0, text: 0 }
        : { values: load(vector.starts), ends: load(vector.ends), text: load(vector.bytes) },
    );
    return selections.map((selection) => {
      const rows = load(selection);
      writer.clear();
      writer.raw(this.#tag);
      writer.count(selection.length);
      writer.count(frame.fields.length - this.fields.length);
      for (const { name } of frame.fields.slice(this.fields.length)) writer.text(name);
      places.forEach(({ values, ends, text }, at) => {
        const kind = kindOf((frame.fields[at] as Fields[number]).type);
        const first = kernel.encode(kind, values, ends, text, rows, selection.length, compact);
        writer.raw(allMemory().subarray(first, kernel.cursor.value));
      });
      return writer.finish();
    });
  }

  /** The frame is lent: it lasts until any block is next encoded or decoded. */
  decode(block: Uint8Array): Frame<Schema> {
    const reader = new ByteReader(block);
    reader.raw(TAG_BYTES);
    const length = reader.count();
    let { fields } = this;
    for (let further = reader.count(); further > 0; further--)
      fields = [...fields, { name: reader.text(), type: 'text' }];
    start();
    const first = load(block);
    kernel.moveTo(first + reader.position);
    const places = fields.map(({ type }) => kernel.decode(kindOf(type), length));
    if (kernel.cursor.value !== first + block.length) throw new RangeError('A stored block is damaged.');
    const { buffer } = allMemory();
    const vectors = fields.map(({ type }, at) => vectorAt(buffer, places[at] as number, type, length));
    return new Frame(fields, vectors, length);
  }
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
  const address = kernel.allocate(values.byteLength);
  allMemory().set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), address);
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
