import type { Feed } from './feed.ts';
import type { Identity, Slot } from './files.ts';
import type { RowCounter } from './row-counts.ts';
import type { Batch, Cell, TableSchema } from './table.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

/** A job's own flags as they were typed, by name without the dashes: `{ 'radius-km': '300' }`. */
export type JobOptions = Readonly<Record<string, string>>;

/** What to compute. A job is pure: the pipeline does all reading, storing, retrying and publishing. */
export interface Job {
  name: string;
  /** One line, for `--help`. */
  summary: string;
  /**
   * `accumulate`: each run adds its files to the dataset, and partitions are days (`YYYY-MM-DD`) or, for days
   * too big for one part, sections of days (`YYYY-MM-DD.13`, published as `dt=YYYY-MM-DD/part-13`).
   * `snapshot`: the tables hold the last run's inputs alone, and partitions are any `[a-z0-9-]+` names.
   */
  mode: 'accumulate' | 'snapshot';
  /** The kinds of GDELT file that the job reads. A job that has them can download its own input. */
  feedKinds?: readonly string[];
  /** Where files of `feedKinds` come from. */
  feed?: Feed;
  /** A `list` flag takes values between commas, and adds to them each time it is typed. */
  flags?: readonly { name: string; value: string; help: string; list?: boolean }[];
  /** Throws a `UsageError` that says what to type. */
  configure(options: JobOptions): Recipe;
}

/** A job with its flags applied. */
export interface Recipe {
  /** The default dataset, when that is not the job's name. */
  dataset?: string;
  /** Accumulating jobs: every table that `reduce` may write. Snapshots: those to publish even with no rows. */
  tables?: readonly TableSchema[];
  /**
   * Accumulating jobs: the options that decide which rows and columns are stored. Each must have one canonical
   * spelling, and be absent at its default. The dataset remembers them, and later runs inherit them and cannot change
   * them.
   */
  settings?: JobOptions;
  /**
   * Accumulating jobs: a value that changes with the job's code. A listed file is read again if another revision read
   * it.
   */
  revision?: string;
  /** Snapshots: the run leaves private columns out, so what earlier runs stored beside the tables is erased too. */
  erasesEarlier?: boolean;
  /** Snapshots: publish under `dt=<day>` and leave other days alone. */
  day?: string;
  /** Describes the files that the job reads, for the error when a run finds none: `a file named for 2024-01-01`. */
  wanted?: string;
  /** Snapshots: a dataset's first run publishes each part as soon as it is ready, instead of all at the end. */
  urgent?: boolean;
  /** Snapshots: one more bucket for each this many bytes of input. Without it there is one bucket. */
  bytesPerBucket?: number;
  /**
   * Snapshots: a cap on the buckets. Every piece writes to every bucket, so without one, requests grow quadratically.
   */
  mostBuckets?: number;

  /**
   * Whether the job reads a file of this base name, and what the name says of it. A file is `named` when the
   * user or a manifest gave it by itself, rather than a folder, prefix or glob that holds it.
   */
  identify(name: string, named: boolean): Identity | undefined;

  /**
   * Snapshots: lets big plain files be read in pieces. `head` is the file's start and `window` is bytes from its
   * middle, both twice the longest line. Returns an offset in `window` at which a record is certain to start.
   */
  findRecordStart?(head: Uint8Array, window: Uint8Array): number | undefined;

  /** Turns a file, or a piece of one, into blocks. Throws a `FileError` to refuse the whole file. */
  map(input: MapInput, output: MapOutput): Promise<void>;

  /** Turns the blocks of one partition into table rows, or into blocks for the next round. */
  reduce(input: ReduceInput, output: ReduceOutput): Promise<void>;

  /** Lets small runs on AWS store one readable item for each key, instead of packed blocks. */
  items?: ItemCodec;

  /** The answer in a few lines, from the facts that the run's reducers noted, in round and partition order. */
  headline?(facts: readonly Json[]): Headline | undefined;
}

export interface MapInput {
  /** The file's base name. */
  name: string;
  address: string;
  /**
   * The unzipped bytes, in chunks that may end anywhere. A chunk's memory may be reused once the next is asked for.
   * Other files may be mapped on this thread at any `await`.
   */
  chunks: AsyncIterable<Uint8Array>;
  /** Only for a piece that is not the file's first: the file's start, for its encoding, dialect and header. */
  head?: Uint8Array;
  /** More pieces of the file follow this one. */
  continues?: boolean;
  /** How many hash buckets suit the size of this run's input. */
  buckets: number;
}

export interface BlockOutput {
  /**
   * Sends a block to a partition. The caller must not use `bytes` afterwards. Blocks are stored between chunks, so a
   * job that emits as it goes needs little memory. `label` starts the item's sort key, for people to read.
   */
  emit(partition: string, bytes: Uint8Array, label?: string): void;
}

export interface MapOutput extends BlockOutput {
  rows: RowCounter;
  /**
   * Which version of the source this file is, such as `GDELT 2.0`. Editions report the same facts, so a dataset takes
   * only one.
   */
  edition?: string;
}

export interface ReduceInput {
  partition: string;
  /** 0 for blocks from `map`, 1 for blocks from round 0, and so on up to 2. */
  round: number;
  buckets: number;
  /**
   * In a fixed order: slots' own files by slot, other files by name, and each file's blocks as they were emitted.
   * The reducer may keep them.
   */
  blocks: AsyncIterable<Uint8Array>;
  /** The same blocks, with where each came from. Read either these or `blocks`. */
  partials: AsyncIterable<StoredBlock>;
}

export interface StoredBlock {
  bytes: Uint8Array;
  /** The stored format of the release that emitted it. */
  format: number;
  /** The file that it came from. All blocks of a file share this object. */
  file: BlockSource;
}

export interface BlockSource {
  /** Its key in the ledger. */
  id: string;
  /** For messages: its address, or `id` where format 1 kept none. */
  address: string;
  /** The slot that it is named for, as its own file or as a copy. */
  slot?: Slot['id'];
  isCopy?: boolean;
}

export interface ReduceOutput extends BlockOutput {
  /** Appends rows to this partition's part of a table. With no rows, it says what columns an empty table has. */
  write(table: TableSchema, batch: Batch): void;
  /** Counts rows that `map` kept as skipped after all, such as duplicates across files. */
  skip(reason: string, rows: number, file?: BlockSource): void;
  /** Puts a warning in the report. `message` is whole sentences, and names the files. */
  warn(kind: string, file: BlockSource, message: string): void;
  /** Saves facts for `headline`. Keep them under a kilobyte. */
  note(facts: Json): void;
}

export type ItemFields = Record<string, Cell | Uint8Array>;

export interface ItemCodec {
  /**
   * Splits a block into one item for each key. Fields may have any name but `pk`, `sk`, `format`, `block`, `spill` and
   * `expires`.
   */
  split(block: Uint8Array): { label: string; fields: ItemFields }[];
  /** The inverse of `split`, for items that were stored in `format`. */
  join(items: readonly ItemFields[], format: number): Uint8Array;
}

export interface Headline {
  title: string;
  columns: readonly string[];
  rows: readonly (readonly Cell[])[];
}
