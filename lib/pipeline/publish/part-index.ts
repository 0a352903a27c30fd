import { groupBy } from '../../contracts/grouping.ts';
import type { Key, Lake, Services, State } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import type { Keyspace } from '../state/keyspace.ts';
import { isDatedPartition } from '../state/partial-keys.ts';
import { FORMAT, readRecords, recordOf } from '../state/records.ts';
import { parsePartPath, partitionOfPart, partPath, tablesPrefix } from './table-paths.ts';

/*
 * An accumulating dataset notes which parts it has published, so that any run can tell when one was deleted.
 */

/** The size of each part of a partition, by its path below the dataset's tables. */
export type PartSizes = Record<string, number>;

/** The size of a part that has yet to be published. */
export const UNPUBLISHED = -1;

const keyOf = (space: Keyspace, partition: string): Key => ({ pk: `${space.name}#parts`, sk: partition });

const textOf = (sizes: PartSizes = {}): string => Object.entries(sizes).sort().join();

export async function notePartition(state: State, space: Keyspace, partition: string, sizes: PartSizes): Promise<void> {
  const [noted] = await readRecords<PartSizes>(state, [keyOf(space, partition)]);
  if (textOf(noted) === textOf(sizes)) return;
  if (Object.keys(sizes).length === 0) await state.remove([keyOf(space, partition)]);
  else await notePartitions(state, space, new Map([[partition, sizes]]));
}

export function notePartitions(
  state: State,
  space: Keyspace,
  partitions: ReadonlyMap<string, PartSizes>,
): Promise<void> {
  return state.put(
    [...partitions].map(([partition, record]) => ({ ...keyOf(space, partition), format: FORMAT, record })),
  );
}

/** The parts that lie under a dataset's tables, by partition. */
export async function listPartitions(lake: Lake, dataset: string): Promise<Map<string, PartSizes>> {
  const prefix = tablesPrefix(dataset);
  const parts = (await lake.list(prefix)).flatMap(({ path, size }) => {
    const part = parsePartPath(path.slice(prefix.length));
    return part && isDatedPartition(partitionOfPart(part)) ? { part, size } : [];
  });
  const groups = [...groupBy(parts, ({ part }) => partitionOfPart(part))];
  return new Map(
    groups.map(([name, found]) => [name, Object.fromEntries(found.map(({ part, size }) => [partPath(part), size]))]),
  );
}

/** The partitions whose parts are not those noted, or lack a format. `lost` counts those that were whole once. */
export async function stalePartitions(
  dataset: string,
  space: Keyspace,
  formats: readonly Format[],
  { lake, state }: Services,
): Promise<{ stale: string[]; lost: number }> {
  const items = await state.query(keyOf(space, '').pk);
  const noted = new Map(items.map((item) => [item.sk, recordOf<PartSizes>(item) ?? {}]));
  const present = await listPartitions(lake, dataset);
  const lacksFormat = (sizes: PartSizes = {}) =>
    Object.keys(sizes).some((path) => {
      const part = parsePartPath(path);
      return part && formats.some((format) => !(partPath({ ...part, format }) in sizes));
    });
  const stale = [...new Set([...noted.keys(), ...present.keys()])].filter(
    (partition) => textOf(noted.get(partition)) !== textOf(present.get(partition)) || lacksFormat(noted.get(partition)),
  );
  const isLost = (partition: string) =>
    Object.entries(noted.get(partition) ?? {}).some(
      ([path, size]) => size !== UNPUBLISHED && size !== present.get(partition)?.[path],
    );
  return { stale, lost: stale.filter(isLost).length };
}
