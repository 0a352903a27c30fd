import pMap from 'p-map';
import type { Slot } from '../../contracts/files.ts';
import type { Lake } from '../../contracts/ports.ts';
import type { BadLine, FileCounts, PassedOver, Problem, Report, Warning } from '../../contracts/report.ts';
import type { RunRequest } from '../../contracts/request.ts';
import type { RowCounts } from '../../contracts/row-counts.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { workPrefix } from './keyspace.ts';
import type { Run } from './run.ts';

/** What planning found besides files. */
export interface Opening {
  request: RunRequest;
  manifest?: string;
  badLines: BadLine[];
  badLineCount: number;
  passedOver?: PassedOver;
  warnings?: Warning[];
  /** The days, feeds and kinds that were asked for, and of which nothing is listed. */
  gaps: Omit<Slot, 'id'>[];
}

export type FileOutcome = { file: string; outcome: string; rows: number; size?: number };

/** How the files of one shard fared. */
export interface Tally {
  files: FileCounts;
  rows: RowCounts;
  problems: Problem[];
  samples: Report['rejected_samples'];
  warnings?: Warning[];
  /** Partitions that must be published for these files. */
  due: string[];
  /** The year and month files among them whose days are due. */
  spans?: Slot[];
  /** Snapshots: each file, for `fanlake dataset files`. */
  inputs?: FileOutcome[];
}

export interface Round {
  partitions: string[];
  /** Earlier runs whose unpublished partitions are among these. */
  adopted: string[];
  /** How many of these are published again because a part of theirs was deleted or damaged. */
  restored?: number;
}

/**
 * The lists that a run keeps under work/, since they are too long for messages or items. The first write of each wins.
 */
interface WorkFiles {
  opening: Opening;
  [shard: `shard-${number}`]: Piece[];
  [tally: `tally-${number}`]: Tally;
  [round: `round-${number}`]: Round;
}

type Owner = Pick<Run, 'name' | 'attempt'>;

export const LAKE_CONCURRENCY = 16;

const pathOf = (run: Owner, name: string): string => `${workPrefix(run.name)}${run.attempt}/${name}.json`;

/** False when the file was there already. */
export function createWork<N extends keyof WorkFiles>(
  lake: Lake,
  run: Owner,
  name: N,
  value: WorkFiles[N],
): Promise<boolean> {
  return lake.replace(pathOf(run, name), [Buffer.from(JSON.stringify(value))], undefined);
}

export async function findWork<N extends keyof WorkFiles>(
  lake: Lake,
  run: Owner,
  name: N,
): Promise<WorkFiles[N] | undefined> {
  const bytes = await lake.read(pathOf(run, name));
  return bytes && (JSON.parse(new TextDecoder().decode(bytes)) as WorkFiles[N]);
}

export async function readWork<N extends keyof WorkFiles>(lake: Lake, run: Owner, name: N): Promise<WorkFiles[N]> {
  const value = await findWork(lake, run, name);
  if (!value) throw new Error(`${lake.addressOf(pathOf(run, name))} is gone.`);
  return value;
}

export function shardsOf(run: Pick<Run, 'shards'>): number[] {
  return Array.from({ length: run.shards }, (_, shard) => shard);
}

export function readTallies(lake: Lake, run: Run): Promise<Tally[]> {
  return pMap(shardsOf(run), (shard) => readWork(lake, run, `tally-${shard}`), { concurrency: LAKE_CONCURRENCY });
}

export async function removeWork(lake: Lake, run: string): Promise<void> {
  const objects = await lake.list(workPrefix(run));
  await lake.remove(objects.map(({ path }) => path));
}
