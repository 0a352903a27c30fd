import { groupBy } from '../../contracts/grouping.ts';
import type { Services } from '../../contracts/ports.ts';
import { noFiles, type Warning } from '../../contracts/report.ts';
import { addRows, mostlyRejected, noRows, type RejectedRow, type RowCounts } from '../../contracts/row-counts.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName } from '../../intake/address.ts';
import { daysOfSlot } from '../publish/coverage.ts';
import { arrive } from '../state/barrier.ts';
import { readDataset } from '../state/dataset.ts';
import { fileSpace } from '../state/keyspace.ts';
import { type Entry, type Failure, partitionsOf, readEntries, sequenceOf, withdraw } from '../state/ledger.ts';
import type { Run } from '../state/run.ts';
import { createWork, readWork, type Tally } from '../state/work-files.ts';

export const MOST_SAMPLES = 20;

/**
 * Marks pieces as mapped. The caller that completes a shard writes its tally, and the one that completes the last sends
 * `gather`.
 */
export async function markMapped(
  run: Run,
  shard: number,
  indexes: number[],
  size: number,
  services: Services,
): Promise<void> {
  if (!(await arrive(services, run.name, `map-${shard}`, indexes, size))) return;
  const { tally, brokenPieces } = await tallyShard(run, shard, services);
  if (brokenPieces.length > 0) await withdraw(services, fileSpace(run), brokenPieces);
  await createWork(services.lake, run, `tally-${shard}`, tally);
  if (!(await arrive(services, run.name, 'maps', [shard], run.shards))) return;
  await services.queue.send([{ kind: 'gather', run: run.name, round: 0 }]);
}

type Counted = { piece: Piece; entry: Entry | undefined };

/** Counts a shard's files from the ledger. `brokenPieces` are committed pieces of files that failed as a whole. */
export async function tallyShard(
  run: Run,
  shard: number,
  { lake, state }: Services,
): Promise<{ tally: Tally; brokenPieces: string[] }> {
  const pieces = await readWork(lake, run, `shard-${shard}`);
  const entries = await readEntries(
    state,
    fileSpace(run),
    pieces.map(({ id }) => id),
  );
  // This is read after the entries. So a run that is no longer open has published every commit of its own that they
  // show.
  const open = new Set(Object.values((await readDataset(state, run.dataset)).open).map(({ sequence }) => sequence));

  const due = new Set<string>();
  const tally: Required<Tally> = {
    files: noFiles(),
    rows: noRows(),
    problems: [],
    samples: [],
    warnings: [],
    due: [],
    spans: [],
    inputs: [],
  };
  const brokenPieces: string[] = [];
  const counted = pieces.map((piece, index) => ({ piece, entry: entries[index] }));
  for (const file of groupBy(counted, ({ piece }) => (piece.range ? piece.address : piece.id)).values()) {
    const [{ piece }] = file;
    const { address, slot, size, md5 } = piece;
    const { outcome, rows, samples, reason } = judge(file, run.sequence);
    tally.files.listed++;
    tally.files[outcome]++;
    if (rows) addRows(tally.rows, rows);
    if (run.mode === 'snapshot') tally.inputs.push({ file: address, outcome, rows: rows?.kept ?? 0, size });
    for (const sample of samples) tally.samples.push({ file: address, ...sample });
    const isProblem = outcome === 'failed' || outcome === 'missing';
    if (isProblem) tally.problems.push({ file: address, outcome, reason: `${baseName(address)} ${reason}`, size, md5 });
    else tally.warnings.push(...warningsOf(file, outcome));

    if (isProblem && piece.range) {
      brokenPieces.push(...file.map((part) => part.piece.id));
      continue;
    }
    // The partitions of a commit are due for as long as the run that made it is open.
    const unpublished = file.filter(({ entry }) => entry?.commit && open.has(sequenceOf(entry.commit.version)));
    for (const { entry } of unpublished) for (const partition of partitionsOf(entry)) due.add(partition);
    if (!isProblem && unpublished.length === 0) continue;
    for (const day of daysOfSlot(slot)) due.add(day);
    if (slot?.lastDay) tally.spans.push(slot);
  }
  return { tally: { ...tally, due: [...due], samples: tally.samples.slice(0, MOST_SAMPLES) }, brokenPieces };
}

/**
 * A file's warnings are repeated while it is unchanged, since they still affect the tables. `fewer_rows` is given only
 * once.
 */
function warningsOf(file: [Counted, ...Counted[]], outcome: Judgement['outcome']): Warning[] {
  const [{ piece }] = file;
  const all = file.flatMap(({ entry }) => entry?.commit?.read?.doubts ?? []);
  if (all.length === 0) return [];
  const doubts = outcome === 'unchanged' ? all.filter(({ kind }) => kind !== 'fewer_rows') : all;
  return [...groupBy(doubts, ({ kind }) => kind)].map(([kind, [{ message }]]) => ({
    kind,
    file: piece.address,
    message: `${baseName(piece.address)} ${message}`,
  }));
}

type Judgement = {
  outcome: 'loaded' | 'unchanged' | 'empty' | 'missing' | 'failed';
  rows?: RowCounts;
  samples: RejectedRow[];
  reason?: string;
};

const NEVER_READ: Failure = { outcome: 'failed', reason: 'was not read before the run ended. Run fanlake retry.' };

function judge(file: readonly Counted[], sequence: number): Judgement {
  const rows = noRows();
  const samples: RejectedRow[] = [];
  let linesBefore = 0;
  for (const { piece, entry } of file) {
    const read = entry?.commit?.read;
    const reached = (entry?.readIn ?? 0) >= sequence || (piece.stamp !== undefined && piece.stamp === read?.stamp);
    const failed = entry?.failedIn?.includes(sequence);
    if (failed || !reached || !entry?.commit || !read) {
      const failure = (failed && entry?.failure) || NEVER_READ;
      return { outcome: failure.outcome, reason: failure.reason, samples: shifted(failure.samples ?? [], linesBefore) };
    }
    if (sequenceOf(entry.commit.version) !== sequence) return { outcome: 'unchanged', samples: [] };
    addRows(rows, read.rows);
    samples.push(...shifted(read.samples, linesBefore));
    linesBefore += read.lines;
  }
  const reason = mostlyRejected(rows, samples);
  if (reason) return { outcome: 'failed', reason, samples };
  return { outcome: rows.read > 0 ? 'loaded' : 'empty', rows, samples };
}

function shifted(samples: readonly RejectedRow[], lines: number): RejectedRow[] {
  return samples.map((sample) => ({ ...sample, line: sample.line + lines }));
}
