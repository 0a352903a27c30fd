import { listPartitions, stalePartitions } from '../pipeline/publish/part-index.ts';
import type { Spill } from '../pipeline/state/block-writer.ts';
import type { Dataset } from '../pipeline/state/dataset.ts';
import { placeOf } from '../pipeline/state/partial-keys.ts';
import { checkDataset } from './check.ts';
import { isSnapshot } from './contents.ts';
import type { Site } from './site.ts';
import { itemsOf, spaceOf, spaceOfItem, wholeLedger } from './stored.ts';

/** Whether parts or spills of an idle dataset are gone. It is far quicker than a check, and reads no rows. */
export async function isDamaged(name: string, dataset: Dataset, site: Site): Promise<boolean> {
  if (isSnapshot(dataset))
    return (await checkDataset(name, site, async () => false)).differences.some(({ problem }) => problem !== 'extra');
  const { lake, state } = site.services;
  const space = spaceOf(name, dataset);
  const ledger = await wholeLedger(state, space);
  const spills = new Set((await lake.list(space.spills)).map(({ path }) => path));
  for await (const items of itemsOf(state, name)) {
    for (const item of items.filter((found) => found.spill && spaceOfItem(found) === space.name)) {
      const { file, version } = placeOf(item.sk);
      if (ledger.get(file)?.commit?.version === version && !spills.has((item.spill as Spill).path)) return true;
    }
  }
  // After a run was stopped, the index of parts may rightly differ from the tables.
  if (Object.keys(dataset.open).length > 0) return false;
  const hasRows = [...ledger.values()].some(({ commit }) => Object.keys(commit?.blocks ?? {}).length > 0);
  if (hasRows && (await listPartitions(lake, name)).size === 0) return true;
  return (await stalePartitions(name, space, dataset.formats, lake)).lost > 0;
}
