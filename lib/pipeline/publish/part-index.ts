import { groupBy } from '../../contracts/grouping.ts';
import type { Lake } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import type { DatasetSpace } from '../state/keyspace.ts';
import { isDatedPartition } from '../state/partial-keys.ts';
import { parsePartPath, partitionOfPart, partPath, tablesPrefix } from './table-paths.ts';

/*
 * An accumulating dataset notes which parts it has published, so that any run can tell when one was deleted.
 */

/** The size of each part of a partition, by its path below the dataset's tables. */
export type PartSizes = Record<string, number>;

/** The size of a part that has yet to be published. */
export const UNPUBLISHED = -1;

const MOST_ATTEMPTS = 20;

const textOf = (sizes: PartSizes = {}): string => Object.entries(sizes).sort().join();

async function readIndex(lake: Lake, space: DatasetSpace): Promise<Map<string, PartSizes>> {
  const bytes = await lake.read(space.partIndex);
  return new Map(bytes && Object.entries(JSON.parse(new TextDecoder().decode(bytes)) as Record<string, PartSizes>));
}

/**
 * Records these partitions' parts. Overlapping runs may record outdated sizes, and the next run then publishes those
 * again.
 */
export async function notePartitions(
  lake: Lake,
  space: DatasetSpace,
  partitions: Iterable<readonly [string, PartSizes]>,
): Promise<void> {
  const changes = [...partitions];
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const version = (await lake.stat(space.partIndex))?.version;
    if (version && changes.length === 0) return;
    const all = [...new Map([...(await readIndex(lake, space)), ...changes])];
    const index = Object.fromEntries(all.filter(([, sizes]) => Object.keys(sizes).length > 0));
    if (await lake.replace(space.partIndex, [Buffer.from(JSON.stringify(index))], version)) return;
  }
  throw new Error(`Other runs keep writing ${space.partIndex}.`);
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

/**
 * The partitions whose parts differ from the index, or lack a format. `lost` counts those with a deleted or damaged
 * part.
 */
export async function stalePartitions(
  dataset: string,
  space: DatasetSpace,
  formats: readonly Format[],
  lake: Lake,
): Promise<{ stale: string[]; lost: number }> {
  const noted = await readIndex(lake, space);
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
