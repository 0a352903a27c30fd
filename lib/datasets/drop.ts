import { tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { DATASET_NAMES, type Dataset, datasetKey, newDataset, readDataset } from '../pipeline/state/dataset.ts';
import { storePrefix } from '../pipeline/state/keyspace.ts';
import { expiry, updateRecords } from '../pipeline/state/records.ts';
import { eraseFileValues } from './past-reports.ts';
import { reportOperation, type Site, whenIdle } from './site.ts';
import { removeItems, removeObjects, spaceOfItem } from './stored.ts';

/**
 * Removes a dataset. It is marked as busy until the end, so no run can start, and the command can be stopped and
 * repeated.
 */
export async function dropDataset(name: string, site: Site): Promise<void> {
  const { services } = site;
  const { lake, state } = services;
  const key = datasetKey(name);
  // If the dataset's record is lost, a new one is made to carry the busy mark.
  const close = (dataset = newDataset('unknown')): Dataset => ({ ...dataset, dropped: undefined, busy: 'drop' });
  await updateRecords(state, [{ key, change: close }]);
  await whenIdle(name, site);

  // Switch to an empty generation, so that a delayed reduce task finds nothing to publish.
  const empty = (dataset = newDataset('unknown')): Dataset => {
    const sequence = dataset.sequence + 1;
    return {
      ...newDataset(dataset.job, { ...dataset, sequence, generation: sequence }),
      formats: dataset.formats,
      busy: 'drop',
    };
  };
  await updateRecords(state, [{ key, change: empty }]);
  await removeObjects(lake, tablesPrefix(name));
  await removeItems(state, name);
  await removeObjects(lake, storePrefix(name));
  await lake.remove([`lists/live/${name}.json`]);
  await eraseFileValues(lake, name);
  await site.compact?.();

  await reportOperation('drop', name, await readDataset(state, name), services);
  await state.remove([{ pk: DATASET_NAMES, sk: name }]);
  const end = (dataset?: Dataset) =>
    dataset?.busy === 'drop' ? { ...dataset, busy: undefined, dropped: true } : dataset;
  await updateRecords(state, [{ key, change: end, expires: expiry(services) }]);
}

/**
 * After a `run` with `--drop`, removes the state and report samples of earlier runs, which still hold the dropped
 * values.
 */
export async function eraseEarlier(name: string, run: string, site: Site): Promise<void> {
  const { lake, state } = site.services;
  const { open, sequence } = await readDataset(state, name);
  const live = Object.values(open).map((entry) => entry.sequence);
  // Only on a laptop. In DynamoDB this would scan the whole table, so the items are left to expire.
  if (site.compact)
    await removeItems(state, name, (item) => {
      const ofRun = Number(spaceOfItem(item).split('@')[1]);
      return ofRun <= sequence && !live.includes(ofRun);
    });
  await eraseFileValues(lake, name, run);
  await site.compact?.();
}
