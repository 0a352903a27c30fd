import type { Job, JobOptions, Recipe } from '../../contracts/job.ts';
import type { Key, Services, State } from '../../contracts/ports.ts';
import type { Operation } from '../../contracts/report.ts';
import type { Format } from '../../contracts/table.ts';
import { expiry, readRecords, updateRecords } from './records.ts';

/** What planning decided. Every later stage starts by reading it. */
export type Run = {
  name: string;
  /** What `loadJob` takes, and the name that the job gives itself. */
  jobReference: string;
  job: string;
  mode: Job['mode'];
  options: JobOptions;
  /** Those options that the dataset does not remember, if there are any. The ledger keeps them for each file. */
  fileOptions?: JobOptions;
  dataset: string;
  generation?: number;
  operation?: Operation;
  allowEmpty?: boolean;
  sequence: number;
  /**
   * True if an earlier run was still open. That run may yet commit another version of a file that now looks unchanged.
   */
  overlaps: boolean;
  formats: Format[];
  layout: 'items' | 'packed';
  /** Planning may happen twice and list different files. This names the attempt that counts. */
  attempt: string;
  shards: number;
  pieces: number;
  buckets: number;
  /** Which edition a new dataset takes, when the run lists several. */
  edition?: string;
  synthetic?: boolean;
  startedAt: number;
  /** Once set, the run has its report and starts no more work. */
  endedAt?: number;
};

const keyOf = (name: string): Key => ({ pk: `run#${name}#plan`, sk: 'run' });

export async function findRun(state: State, name: string): Promise<Run | undefined> {
  return (await readRecords<Run>(state, [keyOf(name)]))[0];
}

/** Undefined for a run that has ended, whose late messages are to be dropped. */
export async function findLiveRun(state: State, name: string): Promise<Run | undefined> {
  const run = await findRun(state, name);
  return run?.endedAt === undefined ? run : undefined;
}

/** Returns the stored run, which is another attempt's if that came first. */
export async function createRun(services: Services, run: Run): Promise<Run> {
  const update = { key: keyOf(run.name), expires: expiry(services), change: (stored?: Run) => stored ?? run };
  return (await updateRecords(services.state, [update]))[0] ?? run;
}

export async function endRun(services: Services, name: string): Promise<void> {
  const change = (run?: Run) => (run && run.endedAt === undefined ? { ...run, endedAt: services.now() } : run);
  await updateRecords(services.state, [{ key: keyOf(name), expires: expiry(services), change }]);
}

export async function recipeOf(run: Pick<Run, 'jobReference' | 'options'>, { loadJob }: Services): Promise<Recipe> {
  return (await loadJob(run.jobReference)).configure(run.options);
}
