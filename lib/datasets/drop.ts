import { tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { DATASET_NAMES, type Dataset, datasetKey, newDataset, readDataset } from '../pipeline/state/dataset.ts';
import { storePrefix } from '../pipeline/state/keyspace.ts';
import { expiry, updateRecords } from '../pipeline/state/records.ts';
import { eraseQuotes } from './past-reports.ts';
import { reportOperation, type Site, whenIdle } from './site.ts';
import { removeItems, removeObjects, spaceOfItem } from './stored.ts';

/** Removes all that a lake holds of a dataset. No run can start until it has ended, so it is safe to stop and repeat. */
export async function dropDataset(name: string, site: Site): Promise<void> {
  const { services } = site;
  const { lake, state } = services;
  const key = datasetKey(name);
  // Tables whose record is lost get one, which keeps runs away from them too.
  const close = (dataset = newDataset('unknown')): Dataset => ({ ...dataset, dropped: undefined, busy: 'drop' });
  await updateRecords(state, [{ key, change: close }]);
  await whenIdle(name, site);

  // In an empty generation, a late reducer has nothing to publish again.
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
  await eraseQuotes(lake, name);
  await site.compact?.();

  await reportOperation('drop', name, await readDataset(state, name), services);
  await state.remove([{ pk: DATASET_NAMES, sk: name }]);
  const end = (dataset?: Dataset) =>
    dataset?.busy === 'drop' ? { ...dataset, busy: undefined, dropped: true } : dataset;
  await updateRecords(state, [{ key, change: end, expires: expiry(services) }]);
}

/** Removes what a snapshot's ended runs left beside its tables, where the columns that `run` has dropped would live on. */
export async function eraseEarlier(name: string, run: string, site: Site): Promise<void> {
  const { lake, state } = site.services;
  const { open, sequence } = await readDataset(state, name);
  const live = Object.values(open).map((entry) => entry.sequence);
  // DynamoDB would read its whole table for this, and lets these items expire instead.
  if (site.compact)
    await removeItems(state, name, (item) => {
      const ofRun = Number(spaceOfItem(item).split('@')[1]);
      return ofRun <= sequence && !live.includes(ofRun);
    });
  await eraseQuotes(lake, name, run);
  await site.compact?.();
}
