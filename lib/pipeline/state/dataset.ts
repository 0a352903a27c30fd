import { RunError, UsageError } from '../../contracts/errors.ts';
import type { JobOptions } from '../../contracts/job.ts';
import type { Key, State } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { FORMAT, readRecords, updateRecords } from './records.ts';
import { findRun, type Run } from './run.ts';

export type Dataset = {
  job: string;
  /** What `loadJob` takes, which for a job of one's own is the path of its module. */
  reference?: string;
  /** See `Recipe.settings`. */
  settings?: JobOptions;
  /** The `Recipe.revision` of every run since it began or was rebuilt, or `mixed`. */
  revision?: string;
  /** See `datasetSpace`. `next` is the generation that a rebuild is filling. */
  generation?: number;
  next?: { generation: number; settings?: JobOptions; revision?: string };
  /** True once it has the indexes of its parts and paths, which format 1 lacked. */
  indexed?: boolean;
  /** The command that has locked the dataset against other runs. A rebuild locks it only if the ledger was lost. */
  busy?: 'drop' | 'copy' | 'rebuild';
  /**
   * Its sequence when `fanlake dataset copy` wrote it. If that has not changed, another copy may safely overwrite it.
   */
  copiedAt?: number;
  /**
   * A dropped dataset keeps this record for its sequence, so that its late tasks cannot affect a new dataset of that
   * name.
   */
  dropped?: boolean;
  /** Counts runs. It orders them without trusting any clock. */
  sequence: number;
  /** Every format ever asked for, so that none is left stale. */
  formats: Format[];
  edition?: string;
  synthetic?: boolean;
  /**
   * The runs whose commits may not all be published, by name. A run that ended without publishing lists its unpublished
   * partitions in `due`, and the next run takes them over.
   */
  open: Record<string, { sequence: number; due?: string[] }>;
  /** Snapshots: the sequence of the run that the tables show, by day or for `all`. */
  snapshots: Record<string, number>;
};

export const datasetKey = (name: string): Key => ({ pk: `${name}#dataset`, sk: 'dataset' });

/** The partition key that lists the datasets. Those of format 1 are not in it, and are found by their tables. */
export const DATASET_NAMES = 'datasets';

export function checkDatasetName(name: string): void {
  if (/^[a-z0-9][a-z0-9_.-]{0,99}$/i.test(name) && !name.endsWith('.')) return;
  throw new UsageError(
    `${JSON.stringify(name)} cannot name a dataset. Use up to 100 letters, digits, "-", "_" and ".", as in --name tone-2019.`,
  );
}

export async function findDataset(state: State, name: string): Promise<Dataset | undefined> {
  const [dataset] = await readRecords<Dataset>(state, [datasetKey(name)]);
  return dataset?.dropped ? undefined : dataset;
}

export async function readDataset(state: State, name: string): Promise<Dataset> {
  return known((await readRecords<Dataset>(state, [datasetKey(name)]))[0], name);
}

export async function updateDataset(state: State, name: string, change: (now: Dataset) => Dataset): Promise<Dataset> {
  const update = { key: datasetKey(name), change: (current?: Dataset) => current && change(current) };
  return known((await updateRecords(state, [update]))[0], name);
}

type Joiner = Pick<Run, 'name' | 'job' | 'jobReference' | 'dataset' | 'formats' | 'synthetic' | 'operation'> & {
  settings?: JobOptions;
  revision?: string;
};

/** An empty dataset. It continues the sequence and generation of an `earlier` one of the same name. */
export function newDataset(job: string, earlier?: Dataset): Dataset {
  const { sequence = 0, generation } = earlier ?? {};
  return { job, sequence, generation, indexed: true, formats: [], open: {}, snapshots: {} };
}

export function noteName(state: State, name: string): Promise<void> {
  return state.put([{ pk: DATASET_NAMES, sk: name, format: FORMAT }]);
}

/** Gives a run the next sequence number, and keeps it open until `leaveDataset`. */
export async function joinDataset(
  state: State,
  run: Joiner,
): Promise<Pick<Run, 'sequence' | 'overlaps' | 'generation'>> {
  const change = (stored?: Dataset): Dataset => {
    const { synthetic, settings, revision } = run;
    const dataset =
      stored && !stored.dropped ? stored : { ...newDataset(run.job, stored), synthetic, settings, revision };
    if (Object.hasOwn(dataset.open, run.name)) return dataset;
    checkJoiner(dataset, run);
    const sequence = dataset.sequence + 1;
    const formats = [...new Set([...dataset.formats, ...run.formats])].sort();
    const open = { ...dataset.open, [run.name]: { sequence } };
    const revisions = dataset.revision === revision || run.operation ? {} : { revision: 'mixed' };
    return { ...dataset, ...revisions, reference: run.jobReference, sequence, formats, open };
  };
  const [dataset] = await updateRecords(state, [{ key: datasetKey(run.dataset), change }]);
  const { open, generation, next } = known(dataset, run.dataset);
  const { sequence } = known(open[run.name], run.dataset);
  const earlier = Object.entries(open).filter(([, other]) => other.sequence < sequence && !other.due);
  const idle = await rejoiners(state, earlier);
  if (idle.length > 0) await leaveDataset(state, run.dataset, idle);
  return {
    sequence,
    overlaps: earlier.length > idle.length,
    generation: run.operation === 'rebuild' ? next?.generation : generation,
  };
}

/**
 * The event that starts a run may come twice. If the second comes after the run has finished, it marks the run open
 * again, and nothing would close it.
 */
async function rejoiners(state: State, open: readonly [string, { sequence: number }][]): Promise<string[]> {
  const runs = await Promise.all(open.map(([name]) => findRun(state, name)));
  return runs.flatMap((run, at) => (run && run.sequence !== open[at]?.[1].sequence ? run.name : []));
}

export function checkJoiner(
  dataset: Dataset,
  run: Pick<Joiner, 'job' | 'dataset' | 'synthetic' | 'settings' | 'operation'>,
): void {
  if (dataset.busy && dataset.busy !== run.operation) {
    throw new RunError(
      `fanlake dataset ${dataset.busy} is at work on ${run.dataset}, or was stopped half-way. Wait for it, or run it again.`,
    );
  }
  if (dataset.job !== run.job) {
    throw new UsageError(`The dataset ${run.dataset} belongs to the job ${dataset.job}. Choose another with --name.`);
  }
  if (run.synthetic && !dataset.synthetic) {
    throw new UsageError(`The dataset ${run.dataset} holds real data. Put the samples elsewhere with --lake.`);
  }
  if (run.operation === 'rebuild' && !dataset.next) throw new RunError(`The rebuild of ${run.dataset} has ended.`);
  const held = flagsOf((run.operation === 'rebuild' ? dataset.next : dataset)?.settings);
  const asked = flagsOf(run.settings);
  if (held === asked) return;
  throw new UsageError(
    `The dataset ${run.dataset} was loaded with ${held || 'the default columns and no filter'}, and all its files must be read alike. Change that with: fanlake dataset rebuild ${run.dataset} ${asked}. Or choose another --name.`,
  );
}

/** Settings as they are typed, in one fixed order. */
export function flagsOf(settings: JobOptions = {}): string {
  return Object.keys(settings)
    .sort()
    .map((flag) => `--${flag} ${settings[flag]}`)
    .join(' ');
}

/** Closes these runs, once everything that they committed is published. */
export async function leaveDataset(state: State, name: string, runs: readonly string[]): Promise<void> {
  const change = (dataset?: Dataset) => {
    if (!dataset || !runs.some((run) => Object.hasOwn(dataset.open, run))) return dataset;
    return {
      ...dataset,
      open: Object.fromEntries(Object.entries(dataset.open).filter(([run]) => !runs.includes(run))),
    };
  };
  await updateRecords(state, [{ key: datasetKey(name), change }]);
}

/** Leaves the partitions that a run did not publish to the next run. */
export async function leaveDue(state: State, name: string, run: string, due: string[]): Promise<void> {
  if (due.length === 0) return leaveDataset(state, name, [run]);
  await updateDataset(state, name, (dataset) => {
    const entry = dataset.open[run];
    if (!entry || entry.due) return dataset;
    // Each partition is listed for one run only, so that repeated failures cannot make the item too big.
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
