import type { BlockOutput, BlockSource, ReduceOutput } from '../contracts/job.ts';
import { defineTable, type TableSchema } from '../contracts/table.ts';
import { isAllNull } from '../formats/columns/vectors.ts';
import { BlockBatch, type Span } from './block/batch.ts';
import { BlockCodec } from './block/codec.ts';
import type { Partitioning } from './block/partitions.ts';
import { checkRows } from './check.ts';
import type { Columns, NameIn } from './columns.ts';
import { MostInOneFile } from './duplicates/most-in-one-file.ts';
import { OncePerId } from './duplicates/once-per-id.ts';
import { OnePerKey, type Winner } from './duplicates/one-per-key.ts';
import { lacksColumn, storedWithoutIds, UncheckedFiles, warnOfOverlap } from './duplicates/overlaps.ts';
import { rowSink } from './duplicates/row-sink.ts';
import { SortedPerKey } from './duplicates/sorted-per-key.ts';
import type { Frame } from './frame.ts';
import { RowBuffer } from './row-buffer.ts';
import { type Collector, Shape } from './shape.ts';
import { type Destination, emitBlocks, TableWriter } from './writer.ts';

export interface RowsDefinition<Schema extends Columns> {
  columns: Schema;
  /** By default, a hash of `key`, or of `sortBy` without one. */
  partitionBy?: Partitioning<NameIn<Schema>>;
  /** By default `key`. Rows that tie stay in the order of their files and lines. */
  sortBy?: readonly NameIn<Schema>[];
  /** With a key, one row stays for each: by default the first, in the files' order of precedence. */
  key?: readonly NameIn<Schema>[];
  /**
   * `once-per-id` is for a key of one `int` that no file has twice. Slots' own files win, and the names of other files
   * play no part. `most-in-one-file` is for rows with no id: each stays as often as the file that has it most, and files
   * that overlap get a warning. Rows are then the same if their `key` is, or without one all their cells.
   */
  keep?: Winner<NameIn<Schema>> | 'once-per-id' | 'most-in-one-file';
  /** With `most-in-one-file`: files overlap if rows agree in these, which saving a file again does not change. */
  overlapBy?: readonly NameIn<Schema>[];
  /** What the report counts the other rows as: `duplicate`. With false they count as kept, and mappers drop them early. */
  skipAs?: string | false;
  /** An `int` column that says how many of its file's rows a row counts as when it loses. By default one. */
  weight?: NameIn<Schema>;
  /**
   * Makes stored blocks smaller and quicker, and changes no row. A dimension lists columns that together describe
   * something which many rows share, once for each role that it has: `[['from_city', 'from_lat'], ['to_city', 'to_lat']]`.
   */
  dimensions?: readonly (readonly (readonly NameIn<Schema>[])[])[];
  /** The label of a stored block, for people to read, from its first row. */
  label?(frame: Frame<Schema>, row: number): string;
  /** Reads a block that format 1 stored, or gives nothing if that is another table's. */
  format1?(block: Uint8Array, partition: string): Frame | undefined;
}

/** A table of rows as they were read: partitioned, sorted, and perhaps one for each key. */
export function rows<const Schema extends Columns>(name: string, definition: RowsDefinition<Schema>): Rows<Schema> {
  return new Rows(name, definition);
}

export class Rows<Schema extends Columns = Columns> extends Shape<Schema> {
  readonly table: TableSchema;
  readonly codec: BlockCodec<Schema>;
  readonly #definition: RowsDefinition<Columns>;

  constructor(name: string, definition: RowsDefinition<Schema>) {
    super();
    this.table = defineTable(name, definition.columns);
    this.codec = new BlockCodec(this.table, definition.dimensions);
    this.#definition = definition as unknown as RowsDefinition<Columns>;
    checkRows(name, this.#definition);
  }

  /**
   * `further` names text columns that this file has beyond the table's. Every bucket learns of them, and its collected
   * rows have them all, null where a file lacks one.
   */
  writer(output: BlockOutput, buckets = 1, further?: readonly string[]): TableWriter<Schema> {
    const {
      key,
      sortBy,
      keep = 'first',
      skipAs,
      label,
      partitionBy = { hash: key ?? sortBy ?? [] },
    } = this.#definition;
    const fields = [...this.table.columns, ...(further ?? []).map((name) => ({ name, type: 'text' as const }))];
    const buffer = new RowBuffer<Schema>(fields);
    const to: Destination = { output, partitionBy, buckets, everyBucket: further !== undefined, label };
    const emit = (held: RowBuffer) => emitBlocks(this.codec, held.frame(), to);
    const combines = key && skipAs === false && keep !== 'most-in-one-file' && keep !== 'once-per-id';
    return new TableWriter(buffer, rowSink(buffer, emit, combines ? new OnePerKey(fields, key, keep) : undefined));
  }

  collector(partition: string, output: ReduceOutput): Collector<Schema> {
    const { key, sortBy = key ?? [], skipAs = 'duplicate', format1, overlapBy } = this.#definition;
    const held = this.#holder();
    const files = new UncheckedFiles();
    const { codec } = this;

    function add(frame: Frame, spans: readonly Span[]): void {
      held.add(frame, spans);
      for (const { file, start, end } of spans) {
        const lacked = overlapBy?.find((name) => isAllNull(frame.column(name), start, end));
        files.note(file, lacked && lacksColumn(file, lacked));
      }
    }

    function addFormat1(frame: Frame, file: BlockSource): void {
      batch.flush();
      if (!(held instanceof MostInOneFile)) add(frame, [{ file, start: 0, end: frame.length }]);
      else {
        held.rows.append(frame);
        files.note(file, storedWithoutIds(file));
      }
    }

    const batch = new BlockBatch(codec, add);
    return {
      take({ bytes, format, file }) {
        if (format === 1 && format1) {
          const frame = format1(bytes, partition);
          if (frame) addFormat1(frame, file);
          return frame !== undefined;
        }
        const isOurs = codec.wrote(bytes);
        if (isOurs) batch.add(bytes, file);
        return isOurs;
      },
      finish() {
        batch.flush();
        held.finish?.();
        for (const [file, count] of held.lost ?? []) if (skipAs) output.skip(skipAs, count, file);
        for (const [file, other] of held.overlaps ?? []) warnOfOverlap(output, file, other);
        files.warn(output);
        if (!held.isSorted) held.rows.sortBy(sortBy);
        return held.rows.frame();
      },
      release: () => (held.release ? held.release() : held.rows.release()),
    };
  }

  #holder(): Holder<Schema> {
    const { key, keep = 'first', columns, overlapBy, weight, sortBy = key } = this.#definition;
    const fields = this.table.columns;
    if (keep === 'most-in-one-file') return new MostInOneFile(fields, key ?? Object.keys(columns), overlapBy);
    if (keep === 'once-per-id') return new OncePerId(fields, key?.[0] ?? '');
    if (key?.length && JSON.stringify(sortBy) === JSON.stringify(key))
      return new SortedPerKey(fields, key, keep, weight);
    if (key) {
      const held = new OnePerKey<Schema>(fields, key, keep, weight);
      const add: Holder<Schema>['add'] = (frame, spans) => {
        for (const { file, start, end } of spans) held.add(frame.slice(start, end), file);
      };
      return { rows: held.rows, lost: held.lost, add, release: () => held.release() };
    }
    const all = new RowBuffer<Schema>(fields);
    return { rows: all, add: (frame) => all.append(frame) };
  }
}

interface Holder<Schema extends Columns> {
  rows: RowBuffer<Schema>;
  isSorted?: boolean;
  lost?: Iterable<[BlockSource | undefined, number]>;
  overlaps?: Iterable<[BlockSource, BlockSource]>;
  add(frame: Frame, spans: readonly Span[]): void;
  finish?(): void;
  release?(): void;
}
