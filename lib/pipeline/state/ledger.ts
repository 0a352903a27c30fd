import type { Slot } from '../../contracts/files.ts';
import type { JobOptions, Json } from '../../contracts/job.ts';
import type { Key, Services, State } from '../../contracts/ports.ts';
import type { Warning } from '../../contracts/report.ts';
import type { Doubt, Reasons, RejectedRow, RowCounts } from '../../contracts/row-counts.ts';
import type { TableSchema } from '../../contracts/table.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName } from '../../intake/address.ts';
import type { Keyspace } from './keyspace.ts';
import { expiry, readRecords, recordOf, updateRecords } from './records.ts';

/** Identifies a file as it was read: its unpacked bytes, and the flags, such as `--decimal`, that it was read with. */
export type Content = { checksum?: string; stamp?: string; options?: JobOptions };

/**
 * What a reduce task wrote. For each part's path, a snapshot has its checksum in `files`, and other jobs its size in
 * `sizes`.
 */
export type Written = {
  parts: { table: string; rows: number }[];
  skipped: Reasons;
  facts: Json[];
  warnings?: Warning[];
  schemas?: { name: string; columns: TableSchema['columns'] }[];
  files?: Record<string, string>;
  sizes?: Record<string, number>;
  publishedAt?: number;
};

/** The blocks of one attempt at a task, which count from the moment that the ledger names their version. */
export type Commit = {
  /** `<run sequence>.<token>`, new for each attempt. */
  version: string;
  /** How many items each partition holds, so that a reducer can tell that it has seen them all. */
  blocks: Record<string, number>;
  read?: Content & { rows: RowCounts; lines: number; samples: RejectedRow[]; doubts?: Doubt[] };
  wrote?: Written;
};

export type Failure = { outcome: 'failed' | 'missing'; reason: string; samples?: RejectedRow[] };

/** All that is known of one file, piece or reduce task. */
export type Entry = {
  /** Where the file was last read, and its size there. Format 1 kept neither. */
  address?: string;
  size?: number;
  isCopy?: boolean;
  commit?: Commit;
  /** True after `fanlake dataset forget`, whose commit has no blocks. */
  forgotten?: boolean;
  /** The newest run that read it whole, whether or not that changed the commit. */
  readIn?: number;
  /** The last failure, and the runs after `readIn` that had one. A failure leaves the commit as it is. */
  failure?: Failure;
  failedIn?: number[];
  /** Partitions that only earlier commits had blocks in. */
  former?: string[];
  series?: Pick<Slot, 'feed' | 'kind' | 'perDay' | 'lastDay'>;
  /** In a placeholder entry: the id of the year or month file that covers this day. */
  coveredBy?: string;
};

const FAILURES_KEPT = 16;
const REASON_LENGTH = 800;

/** A slot's id starts with its day, so that one query gives a day's entries. A piece, `<file>+<number>`, has its own key. */
export function entryKey(space: Keyspace, id: string): Key {
  return { pk: `${space.name}#ledger#${id.includes('+') ? id : id.slice(0, 8)}`, sk: id };
}

export function readEntries(state: State, space: Keyspace, ids: readonly string[]): Promise<(Entry | undefined)[]> {
  return readRecords<Entry>(
    state,
    ids.map((id) => entryKey(space, id)),
  );
}

/** Every entry, by id. */
export async function* scanLedger(state: State, space: Keyspace): AsyncIterable<[id: string, entry: Entry][]> {
  for await (const items of state.scan(`${space.name}#ledger#`)) {
    yield items.map((item) => [item.sk, recordOf<Entry>(item) ?? {}]);
  }
}

/** A copy's id is its slot's, `~` and a hash of its address. */
export function slotIdOf(id: string): string {
  return id.replace(/~.*/, '');
}

/** The slot that an entry's file is named for. */
export function slotOf(id: string, { series }: Entry): Slot | undefined {
  return series && { ...series, id: slotIdOf(id), day: `${id.slice(0, 4)}-${id.slice(4, 6)}-${id.slice(6, 8)}` };
}

/**
 * True once this run, or a newer one, has recorded a result for the file. A run writes an entry only while this is
 * false, so neither a duplicate task nor a slow one can commit after its run was counted and published.
 */
export function hasResult(entry: Entry | undefined, sequence: number): boolean {
  return (entry?.readIn ?? 0) >= sequence || (entry?.failedIn?.includes(sequence) ?? false);
}

/** Whether a file's stamp shows, without reading it, that the ledger holds it. */
export function isUnchanged(
  { stamp, problem }: Pick<Piece, 'stamp' | 'problem'>,
  entry?: Entry,
  options?: JobOptions,
): boolean {
  return !problem && stamp !== undefined && stamp === entry?.commit?.read?.stamp && isReadWith(entry, options);
}

/**
 * Whether a file that was read again is what the ledger holds. Without a slot, its name must match too, since a job may
 * take values from the name.
 */
export function holdsContent(
  entry: Entry | undefined,
  address: string | undefined,
  { checksum, options }: Content,
): boolean {
  if (!checksum || checksum !== entry?.commit?.read?.checksum || !isReadWith(entry, options)) return false;
  return entry.series !== undefined || !entry.address || !address || baseName(entry.address) === baseName(address);
}

/**
 * False if the run gives a flag that the file was not read with. A run without flags accepts the file as it was read
 * before.
 */
function isReadWith(entry: Entry, options: JobOptions = {}): boolean {
  return Object.entries(options).every(([flag, value]) => entry.commit?.read?.options?.[flag] === value);
}

export function sequenceOf(version: string): number {
  return Number.parseInt(version, 10);
}

/** Every partition that the entry has ever had blocks in. */
export function partitionsOf(entry: Entry | undefined): string[] {
  return [...Object.keys(entry?.commit?.blocks ?? {}), ...(entry?.former ?? [])];
}

/** A task's result. With `same`, the file is what the entry holds already, so no blocks were stored. */
export type TaskResult = { of: Partial<Piece> & { id: string } } & (
  | { commit: Commit }
  | { failure: Failure }
  | { same: Content }
);

/**
 * Writes results to the ledger, and returns which were recorded. Only a `same` can be refused, if its entry changed
 * meanwhile.
 */
export async function recordResults(
  services: Services,
  space: Keyspace,
  sequence: number,
  results: readonly TaskResult[],
): Promise<boolean[]> {
  const expires = space.transient ? expiry(services) : undefined;
  const updates = results.map((result) => ({
    key: entryKey(space, result.of.id),
    expires,
    change: (entry?: Entry) => (hasResult(entry, sequence) ? entry : applyResult(entry, result, sequence)),
  }));
  return (await updateRecords(services.state, updates)).map((entry) => hasResult(entry, sequence));
}

function applyResult(entry: Entry | undefined, result: TaskResult, sequence: number): Entry | undefined {
  const { slot, address, size, isCopy, forget } = result.of;
  const series = slot && { feed: slot.feed, kind: slot.kind, perDay: slot.perDay, lastDay: slot.lastDay };
  if ('failure' in result) {
    const failure = {
      ...result.failure,
      reason: Buffer.from(result.failure.reason.slice(0, REASON_LENGTH)).toString(),
    };
    const failedIn = [...(entry?.failedIn ?? []), sequence].slice(-FAILURES_KEPT);
    const isHeld = entry?.commit && !entry.forgotten;
    return { ...entry, ...(!isHeld && { address, isCopy }), series, failure, failedIn };
  }
  const laterFailures = entry?.failedIn?.filter((failed) => failed > sequence) ?? [];
  const kept = laterFailures.length > 0 ? { failure: entry?.failure, failedIn: laterFailures } : {};
  const known = { series, address, size, isCopy, readIn: sequence, ...kept };

  const seen = 'same' in result ? result.same : result.commit.read;
  if (entry?.commit?.read && seen && holdsContent(entry, address, seen)) {
    const read = { ...entry.commit.read, stamp: seen.stamp };
    return { ...known, former: entry.former, commit: { ...entry.commit, read } };
  }
  if ('same' in result) return entry;
  const former = partitionsOf(entry).filter((partition) => !Object.hasOwn(result.commit.blocks, partition));
  return { former: former.length > 0 ? former : undefined, commit: result.commit, forgotten: forget, ...known };
}

/** Removes the blocks from the commits of pieces whose file failed as a whole. Their row counts stay. */
export async function withdraw(services: Services, space: Keyspace, ids: readonly string[]): Promise<void> {
  const change = (entry?: Entry) =>
    entry?.commit && Object.keys(entry.commit.blocks).length > 0
      ? { ...entry, commit: { ...entry.commit, blocks: {} } }
      : entry;
  const expires = expiry(services);
  await updateRecords(
    services.state,
    ids.map((id) => ({ key: entryKey(space, id), expires, change })),
  );
}
