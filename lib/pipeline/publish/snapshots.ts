import type { Lake, Services } from '../../contracts/ports.ts';
import { type Dataset, readDataset, updateDataset } from '../state/dataset.ts';
import { storePrefix } from '../state/keyspace.ts';
import type { Run } from '../state/run.ts';
import { parsePartPath, tablesPrefix } from './table-paths.ts';
import { writeAll } from './write-all.ts';

/*
 * A snapshot's parts are staged under store/, and one write to the dataset's record makes them current. tables/ holds a
 * copy of the current parts, which any task may bring up to date at any time.
 */

/** A snapshot's scope is the day that it was published for, or this for the whole dataset. */
export const WHOLE = 'all';
const MOST_ATTEMPTS = 12;
const COPIES_AT_ONCE = 4;

const snapshotsPrefix = (dataset: string): string => `${storePrefix(dataset)}snapshots/`;

export const stagedPrefix = (dataset: string, sequence: number): string => `${snapshotsPrefix(dataset)}${sequence}/`;

/** Makes a run's parts current for its day, or for the whole dataset, unless a later run's already are. */
export async function commitSnapshot(run: Run, day: string | undefined, { state }: Services): Promise<void> {
  await updateDataset(state, run.dataset, (dataset) => {
    // A run that is no longer open was given up, and its staged parts may be gone.
    if (dataset.open[run.name]?.sequence !== run.sequence) return dataset;
    const all = Object.entries(dataset.snapshots);
    const isRival = (scope: string) => !day || scope === day || scope === WHOLE;
    if (all.some(([scope, sequence]) => isRival(scope) && sequence >= run.sequence)) return dataset;
    const others = all.filter(([scope]) => !isRival(scope));
    // A run that replaces everything also replaces any synthetic samples.
    const synthetic = others.length > 0 ? dataset.synthetic : run.synthetic;
    return { ...dataset, synthetic, snapshots: { ...Object.fromEntries(others), [day ?? WHOLE]: run.sequence } };
  });
}

/** Copies the committed parts of a day (or of the whole dataset) to tables/, and any others that are absent there. */
export async function showSnapshots(name: string, day: string | undefined, { lake, state }: Services): Promise<void> {
  const prefix = tablesPrefix(name);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const shown = new Map((await lake.list(prefix)).map(({ path, version }) => [path.slice(prefix.length), version]));
    const { snapshots } = await readDataset(state, name);
    if (Object.keys(snapshots).length === 0) return;
    const isCurrent = async () => sameSnapshots(snapshots, (await readDataset(state, name)).snapshots);
    const current = Object.values(snapshots);
    const wanted = (await listStaged(lake, name)).filter(
      ({ sequence, part }) => current.includes(sequence) && parsePartPath(part),
    );
    if (!(await isCurrent())) continue;

    // Old parts go first, since a new part of another name may hold their rows.
    const names = new Set(wanted.map(({ part }) => part));
    const outdated = [...shown].filter(([part]) => !names.has(part) && parsePartPath(part));
    const remove = ([part, version]: [string, string]) => lake.replace(prefix + part, undefined, version);
    if (!(await writeAll(outdated, remove, COPIES_AT_ONCE))) continue;

    const copy = async ({ path, part }: Staged) => {
      if (lake.link) return lake.link(path, prefix + part, shown.get(part));
      const bytes = await lake.read(path);
      return bytes !== undefined && lake.replace(prefix + part, [bytes], shown.get(part));
    };
    const stale = wanted.filter(({ part, sequence }) => sequence === snapshots[day ?? WHOLE] || !shown.has(part));
    // In S3 a copy has the ETag of its source, so a retry skips the parts that are copied already.
    const differing = stale.filter(({ part, version }) => version !== shown.get(part));
    if ((await writeAll(differing, copy, COPIES_AT_ONCE)) && (await isCurrent())) return;
  }
  throw new Error(`Other runs keep changing the tables of ${name}.`);
}

/** Removes the staged parts of runs that are neither current nor still under way. */
export async function removeOldSnapshots(name: string, { lake, state }: Services): Promise<void> {
  const staged = await listStaged(lake, name);
  const { snapshots, open } = await readDataset(state, name);
  const needed = new Set([...Object.values(snapshots), ...Object.values(open).map(({ sequence }) => sequence)]);
  await lake.remove(staged.filter(({ sequence }) => !needed.has(sequence)).map(({ path }) => path));
}

type Staged = { path: string; version: string; sequence: number; part: string };

async function listStaged(lake: Lake, dataset: string): Promise<Staged[]> {
  const prefix = snapshotsPrefix(dataset);
  return (await lake.list(prefix)).map(({ path, version }) => {
    const [sequence, ...part] = path.slice(prefix.length).split('/');
    return { path, version, sequence: Number(sequence), part: part.join('/') };
  });
}

function sameSnapshots(a: Dataset['snapshots'], b: Dataset['snapshots']): boolean {
  return Object.keys({ ...a, ...b }).every((scope) => a[scope] === b[scope]);
}
