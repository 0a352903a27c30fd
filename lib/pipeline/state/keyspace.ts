import type { Run } from './run.ts';

/**
 * Where a set of ledger entries and partials is stored: the prefix of their keys, and the lake's folder for their
 * spills. A dataset's keyspace is permanent. A run's own is `transient`, and expires.
 */
export type Keyspace = { name: string; spills: string; transient: boolean };

/** `partIndex` is the path of the list of the parts that it has published. */
export type DatasetSpace = Keyspace & { partIndex: string };

export const storePrefix = (dataset: string): string => `store/${dataset}/`;

export const workPrefix = (run: string): string => `work/${run}/`;

/** A dataset starts at generation 0. A rebuild fills a new one beside it, and then switches over in one write. */
export function datasetSpace(dataset: string, generation = 0): DatasetSpace {
  const suffix = generation > 0 ? `~${generation}` : '';
  const store = storePrefix(dataset);
  return {
    name: dataset + suffix,
    spills: `${store}spills${suffix}/`,
    partIndex: `${store}index${suffix}/parts.json`,
    transient: false,
  };
}

export function runSpace(run: Run): Keyspace {
  return { name: `${run.dataset}@${run.sequence}`, spills: `${workPrefix(run.name)}spills/`, transient: true };
}

/** Where a run commits its files. */
export function fileSpace(run: Run): Keyspace {
  return run.mode === 'accumulate' ? datasetSpace(run.dataset, run.generation) : runSpace(run);
}
