import type { ByteSource } from './byte-source.ts';
import type { Job, Json } from './job.ts';
import type { Task } from './tasks.ts';

/** Everything that a stage can touch. A laptop and AWS differ in these alone. */
export interface Services {
  lake: Lake;
  state: State;
  queue: Queue;
  sources: Sources;
  web: Web;
  loadJob(name: string): Promise<Job>;
  /** Milliseconds since 1970. */
  now(): number;
  /** A short `[a-z0-9]+` text that no other call gives. */
  uniqueToken(): string;
  log(message: string, fields: Record<string, Json | undefined>): void;
  /** The layout that `--layout auto` gives to small runs: readable items on AWS, packed blocks on a laptop. */
  everydayLayout: 'items' | 'packed';
  /** About how much of a big plain file one task reads. */
  pieceBytes: number;
  /** Only where usage is billed. */
  meter?: Meter;
}

export interface LakeObject {
  path: string;
  size: number;
  /** Changes with the content. Like an ETag, an old version may recur if the old content does. */
  version: string;
}

/** Objects by `/`-separated path. A reader sees an object whole or not at all. */
export interface Lake {
  /** Where a path is, for people and for `Sources`: an absolute file name or an `s3://` address. */
  addressOf(path: string): string;
  stat(path: string): Promise<LakeObject | undefined>;
  /** `range` leaves out its end, and is not empty. */
  read(path: string, range?: { start: number; end: number }): Promise<Uint8Array | undefined>;
  /** Every object under a prefix that ends in `/`, by path. */
  list(prefix: string): Promise<LakeObject[]>;
  /** A `transient` object is of no use once its run has stopped, so it need not outlast a power cut. */
  write(path: string, chunks: readonly Uint8Array[], transient?: boolean): Promise<void>;
  /**
   * Writes the object, or removes it if there are no `chunks`, but only if it is still at `version` (undefined means
   * absent). Returns false otherwise, which can also happen when a retried request meets its own earlier write.
   */
  replace(path: string, chunks: readonly Uint8Array[] | undefined, version: string | undefined): Promise<boolean>;
  /**
   * Like `replace`, with the bytes of `source`, which are linked or copied without being read. Also false if `source`
   * is absent.
   */
  link?(source: string, path: string, version: string | undefined): Promise<boolean>;
  /** Absent objects are no error. */
  remove(paths: readonly string[]): Promise<void>;
}

export type Key = { pk: string; sk: string };

/** Under 400 KB. `expires` is in seconds since 1970; an item may linger past it. An undefined field is an absent one. */
export type Item = Key & { expires?: number; revision?: number; [field: string]: Json | Uint8Array | undefined };

export type Counters = Record<string, number>;

export type Marks = { members: number[]; counters: Counters };

/** Items by key. Every read sees every write that ended before it began. A call on many items is not atomic. */
export interface State {
  /** In the order of `keys`, which may be any number and may repeat. */
  get(keys: readonly Key[]): Promise<(Item | undefined)[]>;
  /** All items of a partition key, by sort key. */
  query(pk: string): Promise<Item[]>;
  /** Pages of the items whose partition key starts with `prefix`, in no order. DynamoDB reads the whole table for it. */
  scan(prefix: string): AsyncIterable<Item[]>;
  /** Any number of items, no key twice. */
  put(items: readonly Item[]): Promise<void>;
  /**
   * Writes each item only if the stored one has the previous `revision`, or for revision 1 does not exist. Returns
   * false otherwise, which can also happen when a retried request meets its own earlier write.
   */
  putNext(items: readonly (Item & { revision: number })[]): Promise<boolean[]>;
  remove(keys: readonly Key[]): Promise<void>;
  /** In one atomic write, adds one or more members to a set and amounts to its counters. Returns the result. */
  mark(key: Key, marks: Marks, expires: number): Promise<Marks>;
  /** In the order of `keys`; empty where nothing is marked. */
  marks(keys: readonly Key[]): Promise<Marks[]>;
}

/** Delivers each task at least once, in any order, and hands one that keeps failing to `giveUp`. */
export interface Queue {
  send(tasks: readonly Task[]): Promise<void>;
}

export type SourceFile = {
  /** An absolute file name, an `s3://` address or a URL. */
  address: string;
  size?: number;
  /** Changes whenever the content does: an ETag, a listed MD5, or a size with times. */
  stamp?: string;
};

/** Users' files on a disk or in S3. Both calls throw a `FileError` for a place that is not allowed or not readable. */
export interface Sources {
  /**
   * Finds the file at an address, and sets `named`. Failing that, and unless `namedOnly` is set, it finds all files in
   * that folder, prefix or glob.
   */
  find(address: string, namedOnly?: boolean): Promise<{ named: boolean; files: SourceFile[] }>;
  /**
   * Reads throw a `FileError` if the file is gone or changes meanwhile. With `pinned`, it must also still match its
   * stamp.
   */
  open(file: SourceFile, pinned?: boolean): Promise<ByteSource>;
}

/** HTTP among allowed hosts, with timeouts. */
export interface Web {
  /** One attempt. Throws a `FileError` for a 404 (`missing`), a host that is not allowed or another lasting refusal. */
  stream(url: string): AsyncIterable<Uint8Array>;
  /**
   * One attempt at the bytes from `start` up to `end`. A server may send the whole instead, and `isWhole` says so.
   * `version` is its ETag or Last-Modified. No chunks come if the file ends before `start`.
   */
  range?(
    url: string,
    start: number,
    end?: number,
  ): Promise<{ isWhole: boolean; version?: string; chunks: AsyncIterable<Uint8Array> }>;
  /** Waits before attempt number `attempt`, counted from 1. */
  backOff(attempt: number): Promise<void>;
}

export interface Meter {
  /** What was used since the last call, such as `{ write_units: 9 }`. */
  drain(): Counters;
  /** Estimated US dollars. */
  price(usage: Counters): number;
}
