import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { lengthIn } from '../../intake/content.ts';
import { COVERAGE, daysOfSlot } from '../publish/coverage.ts';
import { listPartitions, notePartitions, type PartSizes, UNPUBLISHED } from '../publish/part-index.ts';
import { partOfPartition, partPath } from '../publish/table-paths.ts';
import { type Dataset, updateDataset } from '../state/dataset.ts';
import { type DatasetSpace, datasetSpace } from '../state/keyspace.ts';
import { scanLedger, slotOf } from '../state/ledger.ts';
import { type KnownPath, notePaths } from '../state/path-index.ts';

/** The longest that a scan may take, so that planning still ends in time. `fanlake dataset check` covers the rest. */
const LONGEST_SCAN_MS = 240_000;

/**
 * Builds the indexes of a dataset that is of format 1, or has lost its index of parts. Existing parts are assumed
 * correct.
 */
export async function ensureIndexes(name: string, dataset: Dataset, recipe: Recipe, services: Services): Promise<void> {
  const space = datasetSpace(name, dataset.generation);
  const isAtWork = Object.values(dataset.open).some(({ due }) => !due);
  if (dataset.indexed && (isAtWork || (await services.lake.stat(space.partIndex)))) return;
  const published = await listPartitions(services.lake, name);
  const deadline = services.now() + LONGEST_SCAN_MS;
  await indexLedger(space, { recipe, formats: dataset.formats, published, deadline }, services);
  await updateDataset(services.state, name, (now) => ({ ...now, indexed: true }));
}

type Indexing = { recipe: Recipe; formats: readonly Format[]; published?: Map<string, PartSizes>; deadline?: number };

/** Writes the indexes of paths and parts from the ledger. The next run publishes every part that is not `published`. */
export async function indexLedger(
  space: DatasetSpace,
  indexing: Indexing,
  { lake, state, now }: Services,
): Promise<void> {
  const { recipe, formats, published = new Map<string, PartSizes>(), deadline = Number.POSITIVE_INFINITY } = indexing;
  const expect = (table: string, partition: string) => {
    const sizes = published.get(partition) ?? {};
    for (const format of formats) sizes[partPath({ table, format, ...partOfPartition(partition) })] ??= UNPUBLISHED;
    published.set(partition, sizes);
  };
  const paths: KnownPath[] = [];
  const [seen, shared, unnamed] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for await (const entries of scanLedger(state, space)) {
    for (const [id, entry] of entries) {
      for (const partition of Object.keys(entry.commit?.blocks ?? {})) {
        expect(recipe.tables?.[0]?.name ?? '', partition);
        (seen.has(partition) ? shared : seen).add(partition);
        if (!entry.series && !entry.address) unnamed.add(partition);
      }
      for (const day of daysOfSlot(slotOf(id, entry))) expect(COVERAGE.name, day);
      const checksum = entry.series ? undefined : entry.commit?.read?.checksum;
      if (checksum) paths.push({ id, address: entry.address, size: entry.size ?? lengthIn(checksum) });
    }
    if (now() > deadline) break;
  }
  await notePaths(state, space, paths);
  // Format 1 counted rows twice where a file without a slot overlapped another. Publishing again mends or reports that.
  for (const partition of unnamed) {
    const sizes = (shared.has(partition) && published.get(partition)) || {};
    for (const path of Object.keys(sizes)) sizes[path] = UNPUBLISHED;
  }
  await notePartitions(lake, space, published);
}
