import type { Services } from '../../contracts/ports.ts';
import type { DispatchTask, MapTask } from '../../contracts/tasks.ts';
import { noteNewAddresses } from '../identity/new-addresses.ts';
import { markMapped } from '../report/tally.ts';
import { recordUsage } from '../state/barrier.ts';
import { fileSpace } from '../state/keyspace.ts';
import { hasResult, isUnchanged, readEntries } from '../state/ledger.ts';
import { findLiveRun } from '../state/run.ts';
import { readWork } from '../state/work-files.ts';

/** Sends a map task for each file of a shard that the ledger lacks, and marks the rest as done. */
export async function dispatch({ run: name, shard }: DispatchTask, services: Services): Promise<void> {
  const run = await findLiveRun(services.state, name);
  if (!run) return;
  const pieces = await readWork(services.lake, run, `shard-${shard}`);
  const entries = await readEntries(
    services.state,
    fileSpace(run),
    pieces.map(({ id }) => id),
  );

  await noteNewAddresses(services.state, fileSpace(run), pieces, entries);

  const tasks: MapTask[] = [];
  const done: number[] = [];
  pieces.forEach((piece, index) => {
    const entry = entries[index];
    if (hasResult(entry, run.sequence) || (!run.overlaps && isUnchanged(piece, entry, run.fileOptions)))
      done.push(index);
    else tasks.push({ kind: 'map', run: name, shard, index, of: pieces.length, piece });
  });
  if (tasks.length > 0) await services.queue.send(tasks);
  if (done.length > 0) await markMapped(run, shard, done, pieces.length, services);
  else await recordUsage(services, name);
}
