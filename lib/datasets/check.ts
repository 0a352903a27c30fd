import type { Services } from '../contracts/ports.ts';
import { daysOfSlot } from '../pipeline/publish/coverage.ts';
import { notePartitions, UNPUBLISHED } from '../pipeline/publish/part-index.ts';
import { encodePartition, readPartition } from '../pipeline/publish/publish-partition.ts';
import { checksumOfPart, readSnapshotRecord } from '../pipeline/publish/snapshot-record.ts';
import { showSnapshots, stagedPrefix } from '../pipeline/publish/snapshots.ts';
import { parsePartPath, partitionOfPart, tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { ensureIndexes } from '../pipeline/recovery/reindex.ts';
import { type Dataset, readDataset } from '../pipeline/state/dataset.ts';
import { slotOf } from '../pipeline/state/ledger.ts';
import { PartialsChanged } from '../pipeline/state/partials.ts';
import { isSnapshot } from './contents.ts';
import { checkNotBusy, listingOf, prepareOperation, requireDataset, type Site, whenIdle } from './site.ts';
import { spaceOf, wholeLedger } from './stored.ts';

/**
 * A part that is wrong, by its path below the dataset's tables. `lost` means that the stored data behind it is gone
 * too, so that only a rebuild can mend it.
 */
export type Difference = { part: string; problem: 'missing' | 'differs' | 'extra' | 'lost' };

export type Checked = { parts: number; differences: Difference[] };

/** Whether two Parquet files hold the same rows. Their bytes may differ if another release wrote one of them. */
export type SameRows = (published: Uint8Array, expected: Uint8Array) => Promise<boolean>;

/** A part as it should be, or `lost`. */
type Expected = [part: string, bytes: Uint8Array | 'lost'];

/** Computes every part again from the dataset's stored state, and compares it with the published one. */
export async function checkDataset(name: string, site: Site, sameRows: SameRows): Promise<Checked> {
  const { services } = site;
  const { lake, state } = services;
  checkNotBusy(name, await requireDataset(name, services));
  const prefix = tablesPrefix(name);
  for (;;) {
    const dataset = await whenIdle(name, site);
    const unseen = new Set((await lake.list(prefix)).map(({ path }) => path.slice(prefix.length)));
    const checked: Checked = { parts: 0, differences: [] };
    for await (const [part, expected] of (isSnapshot(dataset) ? stagedParts : reducedParts)(name, dataset, services)) {
      checked.parts++;
      const published = unseen.delete(part) ? await lake.read(prefix + part) : undefined;
      if (expected === 'lost' || !published) {
        checked.differences.push({ part, problem: expected === 'lost' ? 'lost' : 'missing' });
      } else if (
        Buffer.compare(published, expected) !== 0 &&
        !(part.endsWith('.parquet') && (await sameRows(published, expected)))
      ) {
        checked.differences.push({ part, problem: 'differs' });
      }
    }
    const lost = new Set(checked.differences.filter(({ problem }) => problem === 'lost').map(({ part }) => part));
    for (const part of unseen) if (!lost.has(partitionOf(part))) checked.differences.push({ part, problem: 'extra' });
    if (checked.differences.length === 0 || (await readDataset(state, name)).sequence === dataset.sequence)
      return checked;
  }
}

/** Publishes the parts that differ again, and removes extra ones. If anything is `lost`, it changes nothing. */
export async function repairDataset(name: string, differences: readonly Difference[], site: Site): Promise<void> {
  const { services } = site;
  const dataset = await readDataset(services.state, name);
  if (differences.some(({ problem }) => problem === 'lost')) return;
  // If a run has just published one of these parts, the steps below publish it again.
  await services.lake.remove(
    differences.filter(({ problem }) => problem === 'extra').map(({ part }) => tablesPrefix(name) + part),
  );
  if (isSnapshot(dataset)) {
    for (const scope of Object.keys(dataset.snapshots)) await showSnapshots(name, scope, services);
    return;
  }
  const preparation = await prepareOperation(name, dataset, services, 'repair');
  await ensureIndexes(name, dataset, preparation.recipe, services);
  const due = differences
    .filter(({ problem }) => problem !== 'extra')
    .map(({ part }) => [partitionOf(part), { [part]: UNPUBLISHED }] as const);
  await notePartitions(services.lake, spaceOf(name, dataset), due);
  await site.launch({ ...preparation, existing: { ...dataset, indexed: true } }, listingOf([]));
}

function partitionOf(path: string): string {
  const part = parsePartPath(path);
  return part ? partitionOfPart(part) : path;
}

async function* reducedParts(name: string, dataset: Dataset, services: Services): AsyncIterable<Expected> {
  const space = spaceOf(name, dataset);
  const { recipe } = await prepareOperation(name, dataset, services);
  const filesIn = new Map<string, number>();
  for (const [id, entry] of await wholeLedger(services.state, space)) {
    for (const day of daysOfSlot(slotOf(id, entry))) filesIn.set(day, filesIn.get(day) ?? 0);
    for (const partition of Object.keys(entry.commit?.blocks ?? {}))
      filesIn.set(partition, (filesIn.get(partition) ?? 0) + 1);
  }
  for (const [partition, files] of [...filesIn].sort()) {
    try {
      const content = await readPartition(space, partition, services);
      if (content.selection.files !== files) throw new PartialsChanged('The partials of a file are gone.');
      const { parts } = await encodePartition(content, recipe, dataset.formats, services);
      for (const [part, chunks] of parts) yield [part, Buffer.concat(chunks)];
    } catch (error) {
      if (!(error instanceof PartialsChanged)) throw error;
      yield [partition, 'lost'];
    }
  }
}

/**
 * A snapshot's staged parts. On a laptop a published part is a hard link to its staged one, so an edit changes both,
 * and only the recorded checksum shows it.
 */
async function* stagedParts(name: string, { snapshots }: Dataset, { lake }: Services): AsyncIterable<Expected> {
  for (const sequence of Object.values(snapshots)) {
    const prefix = stagedPrefix(name, sequence);
    const { checksums = {} } = (await readSnapshotRecord(lake, name, sequence)) ?? {};
    const staged = (await lake.list(prefix)).map(({ path }) => path.slice(prefix.length)).filter(parsePartPath);
    const parts = new Set([...staged, ...Object.keys(checksums)]);
    if (parts.size === 0) yield [prefix, 'lost'];
    for (const part of parts) {
      const bytes = await lake.read(prefix + part);
      yield [part, bytes && (checksums[part] ?? checksumOfPart([bytes])) === checksumOfPart([bytes]) ? bytes : 'lost'];
    }
  }
}
