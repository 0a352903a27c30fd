import type { Services } from '../../contracts/ports.ts';
import { loadedNothing, sumFiles } from '../../contracts/report.ts';
import { nothingListed } from '../../contracts/request.ts';
import type { FinishTask } from '../../contracts/tasks.ts';
import { commitSnapshot, removeOldSnapshots, showSnapshots } from '../publish/snapshots.ts';
import { composeReport, readRounds } from '../report/compose.ts';
import { writeReport } from '../report/report-files.ts';
import { forgetActive } from '../state/active-runs.ts';
import { leaveDataset, leaveDue } from '../state/dataset.ts';
import { endRun, findRun, recipeOf } from '../state/run.ts';
import { readTallies, readWork, removeWork } from '../state/work-files.ts';

/** Publishes a snapshot, writes the report and clears the run away. */
export async function finish(task: FinishTask, services: Services): Promise<void> {
  const { lake, state } = services;
  const run = await findRun(state, task.run);
  if (!run) return;
  const recipe = await recipeOf(run, services);
  if (run.endedAt !== undefined) {
    // A slow duplicate may have copied a part after a later run's were shown, and died before it could take it back.
    if (run.mode === 'snapshot') await showSnapshots(run.dataset, recipe.day, services);
    return;
  }
  const tallies = await readTallies(lake, run);
  const rounds = await readRounds(run, services);
  // Read last, so that it throws if a duplicate of this task has begun to clear the rounds away.
  const { adopted } = await readWork(lake, run, 'round-0');

  const files = sumFiles(tallies.map((tally) => tally.files));
  const unpublished = rounds.flat().filter(({ commit }) => !commit);
  let error: string | undefined;
  if (files.listed === 0) error = nothingListed((await readWork(lake, run, 'opening')).request, run.job, recipe.wanted);
  else if (loadedNothing(files)) error = 'No file could be loaded.';
  else if (unpublished[0])
    error = `The partition ${unpublished[0].partition} was not published. ${unpublished[0].failure?.reason}`;

  if (run.mode === 'snapshot') {
    if (!error) await commitSnapshot(run, recipe.day, services);
    if (!error) await showSnapshots(run.dataset, recipe.day, services);
    await leaveDataset(state, run.dataset, [run.name]);
    await removeOldSnapshots(run.dataset, services);
  } else if (error) {
    await leaveDue(state, run.dataset, run.name, [...new Set(tallies.flatMap(({ due }) => due))]);
  } else {
    await leaveDataset(state, run.dataset, [run.name, ...adopted]);
  }

  await writeReport(services, await composeReport({ run, recipe, tallies, rounds, error }, services));
  await endRun(services, run.name);
  await removeWork(lake, run.name);
  await forgetActive(state, run.name);
}
