import type { BlockSource, Recipe } from '../contracts/job.ts';
import type { Services } from '../contracts/ports.ts';
import { addReasons, type Reasons } from '../contracts/row-counts.ts';
import { PartWriter } from '../pipeline/publish/part-writer.ts';
import type { Keyspace } from '../pipeline/state/keyspace.ts';
import { sequenceOf } from '../pipeline/state/ledger.ts';
import { blocksOf, reducerView, selectPartials } from '../pipeline/state/partials.ts';
import { wholeLedger } from './stored.ts';

/**
 * Counts the rows that the reducer skips because another file has them too, in files read after the sequence `since`.
 * A run counts those only for files that it read itself, and a rebuild reads in some runs and publishes in another.
 */
export async function skippedAcrossFiles(
  space: Keyspace,
  since: number,
  recipe: Recipe,
  services: Services,
): Promise<Reasons> {
  const skipped: Reasons = {};
  for (const partition of await sharedPartitions(space, services)) {
    const selection = await selectPartials(services.state, space, 0, partition);
    const counted = new Set<BlockSource | undefined>();
    for (const { version, source } of selection.committed) if (sequenceOf(version) > since) counted.add(source);
    const writer = new PartWriter([], (file) => counted.has(file));
    const blocks = reducerView(blocksOf(selection, services.lake, recipe.items));
    await recipe.reduce({ partition, round: 0, buckets: 1, ...blocks }, { ...writer, emit() {} });
    addReasons(skipped, writer.finish().wrote.skipped);
  }
  return skipped;
}

/** The partitions that have rows of a file other than a slot's own. Slots' own files never share a row. */
async function sharedPartitions(space: Keyspace, { state }: Services): Promise<Set<string>> {
  const others = [...(await wholeLedger(state, space)).values()].filter(({ series, isCopy }) => !series || isCopy);
  return new Set(others.flatMap(({ commit }) => Object.keys(commit?.blocks ?? {})));
}
