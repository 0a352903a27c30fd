import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import { loadedNothing, sumFiles } from '../../contracts/report.ts';
import { nothingListed } from '../../contracts/request.ts';
import type { FinishTask } from '../../contracts/tasks.ts';
import { notePartitions } from '../publish/part-index.ts';
import { completeSnapshot, mixedColumns } from '../publish/snapshot-record.ts';
import { commitSnapshot, removeOldSnapshots, showSnapshots, WHOLE } from '../publish/snapshots.ts';
import { tablesPrefix } from '../publish/table-paths.ts';
import { composeReport, type Ending, readRounds } from '../report/compose.ts';
import { writeReport } from '../report/report-files.ts';
import { forgetActive } from '../state/active-runs.ts';
import { leaveDataset, leaveDue, readDataset } from '../state/dataset.ts';
import { datasetSpace } from '../state/keyspace.ts';
import { endRun, findRun, recipeOf } from '../state/run.ts';
import { readTallies, readWork, removeWork } from '../state/work-files.ts';

/** Publishes a snapshot, writes the report and clears the run away. */
export async function finish(task: FinishTask, services: Services): Promise<void> {
  const { lake, state } = services;
  const run = await findRun(state, task.run);
  if (!run) return;
  const recipe = await recipeOf(run, services);
  if (run.endedAt !== undefined) {
    // An earlier attempt at this task may have copied an outdated part over a later run's, and died before it could
    // restore that.
    if (run.mode === 'snapshot') await showSnapshots(run.dataset, recipe.day, services);
    return;
  }
  const tallies = await readTallies(lake, run);
  const rounds = await readRounds(run, services);
  // This is read last. If a duplicate of this task has begun to delete the work files, it throws, and no short report
  // is written.
  const { adopted, restored } = await readWork(lake, run, 'round-0');

  const ending = { run, recipe, tallies, rounds, restored };
  const error = await failureOf(ending, services);
  let published: Published = {};
  if (run.mode === 'snapshot') {
    if (!error) published = await publishSnapshot(ending, services);
    await leaveDataset(state, run.dataset, [run.name]);
    await removeOldSnapshots(run.dataset, services);
  } else if (error) {
    await leaveDue(state, run.dataset, run.name, [...new Set(tallies.flatMap(({ due }) => due))]);
  } else {
    const sizes = rounds
      .flat()
      .flatMap(({ partition, commit }) => (commit?.wrote?.sizes ? [[partition, commit.wrote.sizes] as const] : []));
    await notePartitions(lake, datasetSpace(run.dataset, run.generation), sizes);
    await leaveDataset(state, run.dataset, [run.name, ...adopted]);
  }

  await writeReport(services, await composeReport({ ...ending, ...published, error }, services));
  await endRun(services, run.name);
  await removeWork(lake, run.name);
  await forgetActive(state, run.name);
}

type Published = Pick<Ending, 'warnings' | 'tables'>;
type Finishing = Ending & { recipe: Recipe };

async function failureOf(
  { run, recipe, tallies, rounds }: Finishing,
  { lake, state }: Services,
): Promise<string | undefined> {
  const files = sumFiles(tallies.map((tally) => tally.files));
  if (!run.operation && loadedNothing(files)) {
    if (files.listed > 0) return 'No file could be loaded.';
    return nothingListed((await readWork(lake, run, 'opening')).request, run.job, recipe.wanted);
  }
  const unpublished = rounds.flat().find(({ commit }) => !commit);
  if (unpublished && run.mode === 'snapshot') return `${unpublished.failure?.reason} The run published nothing.`;
  if (unpublished) return `The partition ${unpublished.partition} was not published. ${unpublished.failure?.reason}`;
  if (run.mode !== 'snapshot' || run.allowEmpty || files.loaded > 0) return undefined;

  const earlier = Object.entries((await readDataset(state, run.dataset)).snapshots).filter(
    ([scope, sequence]) => sequence !== run.sequence && (!recipe.day || scope === recipe.day || scope === WHOLE),
  );
  if (earlier.length === 0) return undefined;
  return 'The files hold no rows, so the earlier tables are kept. To replace them with empty ones, add --allow-empty.';
}

async function publishSnapshot({ run, recipe, tallies, rounds }: Finishing, services: Services): Promise<Published> {
  const { request } = await readWork(services.lake, run, 'opening');
  const inputs = tallies.flatMap((tally) => tally.inputs ?? []);
  const written = rounds.flat().flatMap(({ commit }) => commit?.wrote ?? []);
  const record = await completeSnapshot(run, recipe, { request, inputs, written }, services);
  const scopes = Object.keys((await readDataset(services.state, run.dataset)).snapshots);
  await commitSnapshot(run, recipe.day, services);
  await showSnapshots(run.dataset, recipe.day, services);

  const warnings = recipe.day ? await mixedColumns(run, recipe, record, services) : [];
  // A dataset is published either by day or as a whole, so a run of one kind replaces everything of the other.
  const replaced = scopes.filter((scope) => (scope === WHOLE) === (recipe.day !== undefined));
  if (replaced.length > 0) {
    const what = recipe.day
      ? 'the tables of a run without --day'
      : `all the days that were published with --day (${replaced.length})`;
    const message = `This run replaced ${what}. To keep both, give one of them its own --name.`;
    warnings.push({ kind: 'replaced', file: services.lake.addressOf(tablesPrefix(run.dataset)), message });
  }
  return { tables: Object.keys(record.columns), warnings };
}
