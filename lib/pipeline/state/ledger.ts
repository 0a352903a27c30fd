import type { Slot } from '../../contracts/files.ts';
import type { Json } from '../../contracts/job.ts';
import type { Key, Services, State } from '../../contracts/ports.ts';
import type { Warning } from '../../contracts/report.ts';
import type { Doubt, Reasons, RejectedRow, RowCounts } from '../../contracts/row-counts.ts';
import { expiry, readRecords, updateRecords } from './records.ts';
import type { Run } from './run.ts';

/** The blocks of one attempt at a task, which count from the moment that the ledger names their version. */
export type Commit = {
  /** `<run sequence>.<token>`, new for each attempt. */
  version: string;
  /** How many items each partition holds, so that a reducer can tell that it has seen them all. */
  blocks: Record<string, number>;
  /** Of a file. */
  read?: {
    checksum?: string;
    stamp?: string;
    rows: RowCounts;
    lines: number;
    samples: RejectedRow[];
    doubts?: Doubt[];
  };
  /** Of a reduce task. */
  wrote?: {
    parts: { table: string; rows: number }[];
    skipped: Reasons;
    facts: Json[];
    warnings?: Warning[];
    publishedAt?: number;
  };
};

export type Failure = { outcome: 'failed' | 'missing'; reason: string; samples?: RejectedRow[] };

/** All that is known of one file, piece or reduce task. */
export type Entry = {
  /** Where the file was last read. Format 1 kept none. */
  address?: string;
  isCopy?: boolean;
  commit?: Commit;
  /** The newest run that read it whole, whether or not that changed the commit. */
  readIn?: number;
  /** The last failure, and the runs after `readIn` that had one. A failure leaves the commit as it is. */
  failure?: Failure;
  failedIn?: number[];
  /** Partitions that only earlier commits had blocks in. */
  former?: string[];
  series?: Pick<Slot, 'feed' | 'kind' | 'perDay'>;
};

/** Whose entries and partials these are. A dataset's are kept; a run's own expire. */
export type Space = { name: string; transient: boolean };

const FAILURES_KEPT = 16;
const REASON_LENGTH = 600;

export function runSpace(run: Run): Space {
  return { name: `${run.dataset}@${run.sequence}`, transient: true };
}

export function fileSpace(run: Run): Space {
  return run.mode === 'accumulate' ? { name: run.dataset, transient: false } : runSpace(run);
}

/** A slot's id starts with its day, so that one query gives a day's entries. */
export function entryKey(space: Space, id: string): Key {
  return { pk: `${space.name}#ledger#${id.slice(0, 8)}`, sk: id };
}

export function readEntries(state: State, space: Space, ids: readonly string[]): Promise<(Entry | undefined)[]> {
  return readRecords<Entry>(
    state,
    ids.map((id) => entryKey(space, id)),
  );
}

/**
 * Whether a run has had its say on an entry, or a later run has overruled it. A run writes an entry only while
 * this is false, so neither a duplicate nor a straggler can commit after its run was counted and published.
 */
export function isSettled(entry: Entry | undefined, sequence: number): boolean {
  return (entry?.readIn ?? 0) >= sequence || (entry?.failedIn?.includes(sequence) ?? false);
}

export function sequenceOf(version: string): number {
  return Number.parseInt(version, 10);
}

/** Every partition that the entry has ever had blocks in. */
export function partitionsOf(entry: Entry | undefined): string[] {
  return [...Object.keys(entry?.commit?.blocks ?? {}), ...(entry?.former ?? [])];
}

export type Verdict = { id: string; slot?: Slot; address?: string; isCopy?: boolean } & (
  | { commit: Commit }
  | { failure: Failure }
  /** The file is what the entry holds already, so no blocks were stored. */
  | { same: { checksum: string; stamp?: string } }
);

/** Writes a run's verdicts. Returns for each whether it is now settled, as all are but an outdated `same`. */
export async function settle(
  services: Services,
  space: Space,
  sequence: number,
  verdicts: readonly Verdict[],
): Promise<boolean[]> {
  const expires = space.transient ? expiry(services) : undefined;
  const updates = verdicts.map((verdict) => ({
    key: entryKey(space, verdict.id),
    expires,
    change: (entry?: Entry) => (isSettled(entry, sequence) ? entry : applyVerdict(entry, verdict, sequence)),
  }));
  return (await updateRecords(services.state, updates)).map((entry) => isSettled(entry, sequence));
}

function applyVerdict(entry: Entry | undefined, verdict: Verdict, sequence: number): Entry | undefined {
  const { slot } = verdict;
  const series = slot && { feed: slot.feed, kind: slot.kind, perDay: slot.perDay };
  if ('failure' in verdict) {
    const failure = {
      ...verdict.failure,
      reason: Buffer.from(verdict.failure.reason.slice(0, REASON_LENGTH)).toString(),
    };
    return { ...entry, series, failure, failedIn: [...(entry?.failedIn ?? []), sequence].slice(-FAILURES_KEPT) };
  }
  const laterFailures = entry?.failedIn?.filter((failed) => failed > sequence) ?? [];
  const kept = laterFailures.length > 0 ? { failure: entry?.failure, failedIn: laterFailures } : {};
  const settled = { ...kept, series, address: verdict.address, isCopy: verdict.isCopy, readIn: sequence };

  const seen = 'same' in verdict ? verdict.same : verdict.commit.read;
  if (entry?.commit?.read && seen?.checksum && seen.checksum === entry.commit.read.checksum) {
    const read = { ...entry.commit.read, stamp: seen.stamp };
    return { ...settled, former: entry.former, commit: { ...entry.commit, read } };
  }
  if ('same' in verdict) return entry;
  const former = partitionsOf(entry).filter((partition) => !Object.hasOwn(verdict.commit.blocks, partition));
  return { ...settled, former: former.length > 0 ? former : undefined, commit: verdict.commit };
}

/** Takes back the blocks of pieces whose file failed as a whole. What they counted stays. */
export async function withdraw(services: Services, space: Space, ids: readonly string[]): Promise<void> {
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
