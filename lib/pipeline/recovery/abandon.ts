import pMap from 'p-map';
import type { Services } from '../../contracts/ports.ts';
import { removeOldSnapshots, showSnapshots } from '../publish/snapshots.ts';
import { composeReport, readRounds } from '../report/compose.ts';
import { reportRefusal } from '../report/refusal.ts';
import { readReport, writeReport } from '../report/report-files.ts';
import { tallyShard } from '../report/tally.ts';
import { type ActiveRun, forgetActive } from '../state/active-runs.ts';
import { findDataset, leaveDataset, leaveDue } from '../state/dataset.ts';
import { endRun, findRun, type Run } from '../state/run.ts';
import { findWork, LAKE_CONCURRENCY, removeWork, shardsOf, type Tally } from '../state/work-files.ts';

/** Ends a run that cannot go on, with a failed report of how far it got. */
export async function abandon(run: Run, error: string, services: Services): Promise<void> {
  if (!(await readReport(services.lake, run.name))) {
    const [tallies, rounds] = [await tallyAll(run, services), await readRounds(run, services)];
    await writeReport(services, await composeReport({ run, tallies, rounds, error }, services));
  }
  await endRun(services, run.name);
}

/**
 * Cleans up after a run that can have no task still running, and ends it first if need be. Partitions that it committed
 * and did not publish are left for the dataset's next run.
 */
export async function retire(active: ActiveRun, error: string, services: Services): Promise<void> {
  const { lake, state } = services;
  const run = await findRun(state, active.name);
  if (run) await abandon(run, error, services);
  else await reportRefusal({ ...active, request: { job: active.job, name: active.dataset } }, error, services);

  const dataset = await findDataset(state, active.dataset);
  const entry = dataset?.open[active.name];
  if (dataset && entry && !entry.due) {
    // If the sequences differ, a late duplicate of the plan task marked the run open again, and committed nothing.
    const mode = run?.sequence === entry.sequence ? run.mode : undefined;
    if (run && mode === 'accumulate') {
      const due = (await tallyAll(run, services)).flatMap((tally) => tally.due);
      await leaveDue(state, active.dataset, active.name, [...new Set(due)]);
    } else {
      const [scope] = Object.entries(dataset.snapshots).find(([, sequence]) => sequence === entry.sequence) ?? [];
      if (mode) await showSnapshots(active.dataset, scope, services);
      await leaveDataset(state, active.dataset, [active.name]);
      if (mode) await removeOldSnapshots(active.dataset, services);
    }
  }
  await removeWork(lake, active.name);
  await forgetActive(state, active.name);
}

function tallyAll(run: Run, services: Services): Promise<Tally[]> {
  const count = async (shard: number) =>
    (await findWork(services.lake, run, `tally-${shard}`)) ?? (await tallyShard(run, shard, services)).tally;
  return pMap(shardsOf(run), count, { concurrency: LAKE_CONCURRENCY });
}
