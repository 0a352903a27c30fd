import type { BlockOutput } from '../contracts/job.ts';
import type { Cell } from '../contracts/table.ts';
import { appendAll } from '../formats/columns/append.ts';
import type { BlockCodec } from './block/codec.ts';
import { type Partitioning, partitionRows } from './block/partitions.ts';
import type { Columns, GrowingColumn, Vector, Vectors } from './columns.ts';
import { Frame } from './frame.ts';
import type { GrowingColumns, RowBuffer } from './row-buffer.ts';

/** Few enough rows to stay in the processor's cache while they are combined. */
const BATCH_ROWS = 1024;

/** What a shape does with the rows that a mapper has gathered. */
export interface RowSink {
  /** Called after every batch of rows. It may clear the buffer, or leave it to grow. */
  review(): void;
  /** Takes rows that are all at hand, if it has no need of a copy. */
  take?(frame: Frame): void;
  /** Emits all that is left. */
  close(): void;
}

/** Takes a table's rows in a mapper, or in a reducer for the next round, and emits blocks as they fill. */
export class TableWriter<Schema extends Columns = Columns> {
  /** Add one cell to each of these, and then call `endRow`. A column that never gets a cell is null. */
  readonly columns: GrowingColumns<Schema>;
  readonly #buffer: RowBuffer<Schema>;
  readonly #sink: RowSink;
  #unreviewed = 0;
  #isClosed = false;

  constructor(buffer: RowBuffer<Schema>, sink: RowSink) {
    this.columns = buffer.columns();
    this.#buffer = buffer;
    this.#sink = sink;
  }

  /** Ends a row or, if that many cells were added to each column, several. */
  endRow(rows = 1): void {
    if (this.#isClosed) throw new Error('The job gave rows to a writer that it had closed.');
    this.#buffer.length += rows;
    this.#unreviewed += rows;
    if (this.#unreviewed < BATCH_ROWS) return;
    this.#unreviewed = 0;
    this.#sink.review();
  }

  /** Adds one row, where there are too few for speed to count. A cell that is left out is null. */
  addRow(cells: { readonly [Name in keyof Schema]?: Cell }): void {
    for (const [name, column] of Object.entries<GrowingColumn>(this.columns)) {
      if ('addString' in column) column.addString(String(cells[name] ?? ''));
      else column.add(Number(cells[name] ?? Number.NaN));
    }
    this.endRow();
  }

  /** Adds all the rows of some vectors, or those listed. They may be lent, and are matched with the columns by name. */
  add<Given extends Schema>(vectors: Frame<Given> | Vectors<Schema>, rows?: Uint32Array): void {
    if (this.#sink.take && vectors instanceof Frame && !rows && !this.#isClosed) {
      this.#sink.take(vectors);
      return;
    }
    const columns = Object.values<GrowingColumn>(this.columns);
    const given = Object.keys(this.columns).map((name) =>
      vectors instanceof Frame ? vectors.column(name) : (vectors[name] as Vector),
    );
    appendAll(columns, given, rows);
    this.endRow((columns.at(-1)?.length ?? this.#buffer.length) - this.#buffer.length);
  }

  /** Emits what is left, and gives the columns to the next writer. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#sink.close();
    this.#buffer.release();
  }
}

export interface Destination {
  output: BlockOutput;
  partitionBy: Partitioning;
  buckets: number;
  /** Emit a block to every hash bucket, with rows or without. */
  everyBucket?: boolean;
  /** The label of a block, from its first row. */
  label?(frame: Frame, row: number): string;
}

/** Emits one block for each partition of the rows. Those of days are kept for good, so they are made compact. */
export function emitBlocks(codec: BlockCodec, frame: Frame, to: Destination): void {
  const lists = partitionRows(frame, to.partitionBy, to.buckets);
  const { names, rows, ends } = lists;
  const firstRows = ends.map((end, at) => (end > (ends[at - 1] ?? 0) ? rows[ends[at - 1] ?? 0] : undefined));
  for (const [at, block] of codec.encode(frame, lists, !('hash' in to.partitionBy)).entries()) {
    const first = firstRows[at];
    if (first !== undefined || to.everyBucket)
      to.output.emit(names[at] as string, block, to.label?.(frame, first ?? 0));
  }
}
