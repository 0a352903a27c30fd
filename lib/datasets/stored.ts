import type { Item, Lake, Services, State } from '../contracts/ports.ts';
import type { Dataset } from '../pipeline/state/dataset.ts';
import { type DatasetSpace, datasetSpace, type Keyspace, storePrefix } from '../pipeline/state/keyspace.ts';
import { type Entry, scanLedger } from '../pipeline/state/ledger.ts';

/**
 * Matches the rest of a partition key after a dataset's name. It rules out datasets with longer names, and the `run#…`
 * keys.
 */
const OWN_KEY = /^(?:[~@]\d+#|#(?:ledger#|paths$|\d{4}-\d\d-\d\d))/;

export const spaceOfItem = ({ pk }: Item): string => pk.slice(0, pk.indexOf('#'));

/** Pages of a dataset's entries, partials and indexes, of every generation and run. Its record is not among them. */
export async function* itemsOf(state: State, name: string): AsyncIterable<Item[]> {
  for await (const items of state.scan(name)) yield items.filter(({ pk }) => OWN_KEY.test(pk.slice(name.length)));
}

export async function removeItems(state: State, name: string, isUnwanted = (_item: Item) => true): Promise<void> {
  for await (const items of itemsOf(state, name)) {
    const keys = items.filter(isUnwanted).map(({ pk, sk }) => ({ pk, sk }));
    if (keys.length > 0) await state.remove(keys);
  }
}

export async function removeObjects(lake: Lake, prefix: string, isUnwanted = (_path: string) => true): Promise<void> {
  await lake.remove((await lake.list(prefix)).map(({ path }) => path).filter(isUnwanted));
}

/**
 * Removes the generations that a rebuild replaced or abandoned. One that begins meanwhile has a higher number, and is
 * safe.
 */
export async function removeOldGenerations(name: string, dataset: Dataset, { lake, state }: Services): Promise<void> {
  const isOld = (suffix = '0') => {
    const generation = Number(suffix);
    return generation <= dataset.sequence && ![dataset.generation ?? 0, dataset.next?.generation].includes(generation);
  };
  await removeItems(state, name, (item) => item.expires === undefined && isOld(spaceOfItem(item).split('~')[1]));
  await removeObjects(lake, storePrefix(name), (path) => {
    const [folder, generation] = path.slice(storePrefix(name).length).split('/', 1)[0]?.split('~') ?? [];
    return (folder === 'spills' || folder === 'index') && isOld(generation);
  });
}

export const spaceOf = (name: string, { generation }: Dataset): DatasetSpace => datasetSpace(name, generation);

export async function wholeLedger(state: State, space: Keyspace): Promise<Map<string, Entry>> {
  const ledger = new Map<string, Entry>();
  for await (const entries of scanLedger(state, space)) for (const [id, entry] of entries) ledger.set(id, entry);
  return ledger;
}

/** Whether the file was loaded, and has not been forgotten. */
export function isHeld(entry: Entry | undefined): boolean {
  return entry?.commit !== undefined && !entry.forgotten;
}
