import type { State } from '../../contracts/ports.ts';
import type { Warning } from '../../contracts/report.ts';
import { baseName } from '../../intake/address.ts';
import { datasetSpace } from '../state/keyspace.ts';
import { readEntries } from '../state/ledger.ts';
import { knownPaths } from '../state/path-index.ts';
import type { Run } from '../state/run.ts';

/** Warns of the dataset's files whose rows another revision of its job made, if there are any. */
export async function warnOfStaleFiles(run: Run, file: string, state: State): Promise<Warning[]> {
  const space = datasetSpace(run.dataset, run.generation);
  const ids = (await knownPaths(state, space)).map(({ id }) => id);
  const stale = (await readEntries(state, space, ids)).filter(
    (entry) =>
      entry?.commit?.read &&
      !entry.forgotten &&
      entry.commit.read.options?.['job-revision'] !== run.fileOptions?.['job-revision'],
  );
  // Files that are known by their slots are not in the index of paths, so nothing can be said of them.
  if (stale.length === 0 && ids.length > 0) return [];
  const which = stale[0]?.address
    ? `${stale.length} of its files, such as ${baseName(stale[0].address)}`
    : 'some files';
  const message = `The job has changed since ${run.dataset} took ${which}. Their rows are as they were. Read them again with: fanlake dataset rebuild ${run.dataset}`;
  return [{ kind: 'job_changed', file, message }];
}
