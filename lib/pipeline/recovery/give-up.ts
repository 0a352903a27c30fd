import type { Services } from '../../contracts/ports.ts';
import type { Piece, Task } from '../../contracts/tasks.ts';
import { reportRefusal } from '../report/refusal.ts';
import { markMapped } from '../report/tally.ts';
import { fileSpace, runSpace } from '../state/keyspace.ts';
import { type Failure, recordResults } from '../state/ledger.ts';
import { markReduced, reduceId } from '../state/reduce-results.ts';
import { findRun, type Run } from '../state/run.ts';
import { readWork } from '../state/work-files.ts';
import { abandon } from './abandon.ts';

/** Records a task that failed every attempt as failed, so that its run still ends. `cause` is a sentence. */
export async function giveUp(task: Task, cause: string, services: Services): Promise<void> {
  const run = await findRun(services.state, task.run);
  if (run?.endedAt !== undefined) return;
  const file = task.kind === 'map' ? task.piece.address : undefined;
  services.log('Gave up on a task', { run: task.run, kind: task.kind, file, cause });
  if (task.kind === 'plan') {
    // If the run's record exists, planning got far enough, and the sweeper will send its shards.
    const refused = { name: task.run, request: task.request, manifest: task.manifest, startedAt: services.now() };
    if (!run) await reportRefusal(refused, `Planning failed. ${cause}`, services);
    return;
  }
  if (!run) return;

  switch (task.kind) {
    case 'map':
      await failPieces(run, [task.piece], cause, services);
      return markMapped(run, task.shard, [task.index], task.of, services);
    case 'dispatch': {
      const pieces = await readWork(services.lake, run, `shard-${task.shard}`);
      await failPieces(run, pieces, cause, services);
      return markMapped(run, task.shard, [...pieces.keys()], pieces.length, services);
    }
    case 'reduce': {
      const result = {
        of: { id: reduceId(task.round, task.index) },
        failure: { outcome: 'failed', reason: cause },
      } as const;
      await recordResults(services, runSpace(run), run.sequence, [result]);
      return markReduced(run, [task], services);
    }
    default:
      return abandon(run, `The ${task.kind} stage failed. ${cause}`, services);
  }
}

async function failPieces(run: Run, pieces: readonly Piece[], cause: string, services: Services): Promise<void> {
  const space = fileSpace(run);
  const failure: Failure = { outcome: 'failed', reason: `failed on every attempt. ${cause} Run fanlake retry.` };
  const results = pieces.map((piece) => ({ of: piece, failure }));
  await recordResults(services, space, run.sequence, results);
}
