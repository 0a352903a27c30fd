import { UsageError } from '../../contracts/errors.ts';
import type { Key, State } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { readRecords, updateRecords } from './records.ts';
import { findRun, type Run } from './run.ts';

export type Dataset = {
  job: string;
  /** Counts runs. It orders them without trusting any clock. */
  sequence: number;
  /** Every format ever asked for, so that none is left stale. */
  formats: Format[];
  edition?: string;
  synthetic?: boolean;
  /**
   * The runs whose commits may not all be published, by name. One that ended without publishing leaves the
   * partitions that it owes in `due`, for the next run to take over.
   */
  open: Record<string, { sequence: number; due?: string[] }>;
  /** Snapshots: the sequence of the run that the tables show, by day or for `all`. */
  snapshots: Record<string, number>;
};

const keyOf = (name: string): Key => ({ pk: `${name}#dataset`, sk: 'dataset' });

export function checkDatasetName(name: string): void {
  if (/^[a-z0-9][a-z0-9_.-]{0,99}$/i.test(name) && !name.endsWith('.')) return;
  throw new UsageError(
    `${JSON.stringify(name)} cannot name a dataset. Use up to 100 letters, digits, "-", "_" and ".", as in --name tone-2019.`,
  );
}

export async function findDataset(state: State, name: string): Promise<Dataset | undefined> {
  return (await readRecords<Dataset>(state, [keyOf(name)]))[0];
}

export async function readDataset(state: State, name: string): Promise<Dataset> {
  return known(await findDataset(state, name), name);
}

export async function updateDataset(state: State, name: string, change: (now: Dataset) => Dataset): Promise<Dataset> {
  const update = { key: keyOf(name), change: (current?: Dataset) => current && change(current) };
  return known((await updateRecords(state, [update]))[0], name);
}

type Joiner = { name: string; job: string; dataset: string; formats: readonly Format[]; synthetic?: boolean };

/** Gives a run the next sequence number, and keeps it open until `leaveDataset`. */
export async function joinDataset(state: State, run: Joiner): Promise<Pick<Run, 'sequence' | 'overlaps'>> {
  const fresh = { job: run.job, sequence: 0, formats: [], open: {}, snapshots: {}, synthetic: run.synthetic };
  const change = (dataset: Dataset = fresh): Dataset => {
    if (Object.hasOwn(dataset.open, run.name)) return dataset;
    checkJoiner(dataset, run);
    const sequence = dataset.sequence + 1;
    const formats = [...new Set([...dataset.formats, ...run.formats])].sort();
    return { ...dataset, sequence, formats, open: { ...dataset.open, [run.name]: { sequence } } };
  };
  const [dataset] = await updateRecords(state, [{ key: keyOf(run.dataset), change }]);
  const { open } = known(dataset, run.dataset);
  const { sequence } = known(open[run.name], run.dataset);
  const earlier = Object.entries(open).filter(([, other]) => other.sequence < sequence && !other.due);
  const idle = await rejoiners(state, earlier);
  if (idle.length > 0) await leaveDataset(state, run.dataset, idle);
  return { sequence, overlaps: earlier.length > idle.length };
}

/** A slow duplicate of a plan can join again after its run has left. It does nothing there, and nothing ends it. */
async function rejoiners(state: State, open: readonly [string, { sequence: number }][]): Promise<string[]> {
  const runs = await Promise.all(open.map(([name]) => findRun(state, name)));
  return runs.flatMap((run, at) => (run && run.sequence !== open[at]?.[1].sequence ? run.name : []));
}

export function checkJoiner(dataset: Dataset, run: Pick<Joiner, 'job' | 'dataset' | 'synthetic'>): void {
  if (dataset.job !== run.job) {
    throw new UsageError(`The dataset ${run.dataset} belongs to the job ${dataset.job}. Choose another with --name.`);
  }
  if (run.synthetic && !dataset.synthetic) {
    throw new UsageError(`The dataset ${run.dataset} holds real data. Put the samples elsewhere with --lake.`);
  }
}

/** Says that all that these runs committed is published. */
export async function leaveDataset(state: State, name: string, runs: readonly string[]): Promise<void> {
  const change = (dataset?: Dataset) => {
    if (!dataset || !runs.some((run) => Object.hasOwn(dataset.open, run))) return dataset;
    return {
      ...dataset,
      open: Object.fromEntries(Object.entries(dataset.open).filter(([run]) => !runs.includes(run))),
    };
  };
  await updateRecords(state, [{ key: keyOf(name), change }]);
}

/** Leaves the partitions that a run did not publish to the next run. */
export async function leaveDue(state: State, name: string, run: string, due: string[]): Promise<void> {
  if (due.length === 0) return leaveDataset(state, name, [run]);
  await updateDataset(state, name, (dataset) => {
    const entry = dataset.open[run];
    if (!entry || entry.due) return dataset;
    // Each partition is owed once, so that runs which keep failing cannot outgrow the item.
    const mine = new Set(due);
    const others = Object.entries(dataset.open).flatMap(([other, rest]) => {
      const left = rest.due?.filter((partition) => !mine.has(partition));
      return left?.length === 0 ? [] : [[other, { ...rest, due: left }] as const];
    });
    return { ...dataset, open: { ...Object.fromEntries(others), [run]: { ...entry, due } } };
  });
}

/** Whether no run but this one can have committed between two readings of a dataset. */
export function undisturbed(before: Dataset, after: Dataset, run: string): boolean {
  const idle = Object.entries(before.open).every(([name, { due }]) => name === run || due);
  return idle && before.sequence === after.sequence;
}

function known<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new Error(`The record of the dataset ${name} is gone.`);
  return value;
}
