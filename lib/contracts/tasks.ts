import type { InputFile } from './files.ts';
import type { RunRequest } from './request.ts';

/** What one map task reads: a file, or a byte range of a big one. */
export type Piece = InputFile & {
  /** Its name in the ledger. */
  id: string;
  range?: { start: number; end: number };
  /** The task reads nothing, and commits that the file has no rows. */
  forget?: boolean;
};

/** Starts a run. If `manifest` is set, `request` holds only defaults, which that manifest may override. */
export type PlanTask = { kind: 'plan'; run: string; request: RunRequest; manifest?: string };
export type DispatchTask = { kind: 'dispatch'; run: string; shard: number };
export type MapTask = { kind: 'map'; run: string; shard: number; index: number; of: number; piece: Piece };
export type GatherTask = { kind: 'gather'; run: string; round: number };
export type ReduceTask = { kind: 'reduce'; run: string; round: number; index: number; of: number; partition: string };
export type FinishTask = { kind: 'finish'; run: string };

/** A queue message: plain JSON of a few hundred bytes, but for a plan's request. */
export type Task = PlanTask | DispatchTask | MapTask | GatherTask | ReduceTask | FinishTask;

export type TaskFailure = { task: Task; error: unknown };
