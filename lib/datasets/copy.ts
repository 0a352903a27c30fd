import pMap from 'p-map';
import { RunError, UsageError } from '../contracts/errors.ts';
import type { Item, Lake, Services } from '../contracts/ports.ts';
import { tablesPrefix } from '../pipeline/publish/table-paths.ts';
import {
  type Dataset,
  datasetKey,
  findDataset,
  newDataset,
  noteName,
  updateDataset,
} from '../pipeline/state/dataset.ts';
import { storePrefix } from '../pipeline/state/keyspace.ts';
import { checkFormat, updateRecords } from '../pipeline/state/records.ts';
import { isSnapshot } from './contents.ts';
import { isDamaged } from './damage.ts';
import { checkNotBusy, reportOperation, requireDataset, type Site, whenIdle } from './site.ts';
import { isHeld, itemsOf, removeItems, removeObjects, spaceOf, spaceOfItem, wholeLedger } from './stored.ts';

const MOST_PASSES = 8;
const COPIES_AT_ONCE = 8;

export type Copied = { items: number; objects: number; bytes: number };

/**
 * Copies a dataset to another lake. No run can start in the target until the copy is complete. Runs in the source may
 * go on, and another pass then copies what they changed.
 */
export async function copyDataset(name: string, from: Site, to: Site): Promise<Copied> {
  const [source, target] = [from.services, to.services];
  const original = await requireDataset(name, source);
  checkNotBusy(name, original);
  if (source.lake.addressOf('tables') === target.lake.addressOf('tables'))
    throw new UsageError('That is the same lake. Name another.');
  const idle = await whenIdle(name, from);
  if ((await isDamaged(name, idle, from)) && (await whenIdle(name, from)).sequence === idle.sequence) {
    throw new RunError(
      `Some of what ${name} stored is gone or damaged, and a copy would spread that. See what with: fanlake dataset check ${name}`,
    );
  }
  await closeTarget(name, original, source, to);

  const copier = new Copier(source, target);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const dataset = await whenIdle(name, from);
    checkNotBusy(name, dataset);
    const space = spaceOf(name, dataset);
    // Copied in the order in which a run writes: spills, then the items that point to them, and the tables last.
    const stored = await copier.copyObjects(isSnapshot(dataset) ? `${storePrefix(name)}snapshots/` : space.spills);
    for (const path of await copier.copyObjects(space.partIndex.replace(/[^/]+$/, ''))) stored.add(path);
    const keys = await copier.copyItems(name, space.name);
    const parts = await copier.copyObjects(tablesPrefix(name));
    if ((await requireDataset(name, source)).sequence !== dataset.sequence) continue;

    await removeObjects(target.lake, tablesPrefix(name), (path) => !parts.has(path));
    await removeItems(target.state, name, (item) => !keys.has(keyOf(item)));
    await removeObjects(target.lake, storePrefix(name), (path) => !stored.has(path));
    await updateDataset(target.state, name, (closed) => {
      const sequence = Math.max(closed.sequence, dataset.sequence);
      const open = Object.fromEntries(Object.entries(dataset.open).filter(([, { due }]) => due));
      return { ...dataset, sequence, copiedAt: sequence, open, next: undefined };
    });
    await reportOperation('copy', name, dataset, target);
    return copier.copied;
  }
  throw new RunError(`Runs keep changing ${name}. Copy it again when they pause.`);
}

async function closeTarget(name: string, original: Dataset, source: Services, to: Site): Promise<void> {
  const { lake, state } = to.services;
  const refuse = (why: string) =>
    new UsageError(`The other lake has a dataset ${name} ${why}. To replace it, first use fanlake dataset drop there.`);
  const there = (await findDataset(state, name)) && (await whenIdle(name, to));
  if (!there && (await lake.list(tablesPrefix(name))).length > 0) throw refuse('without its ledger');
  if (there && there.job !== original.job) throw refuse(`of the job ${there.job}`);
  if (there && there.busy !== 'copy') {
    checkNotBusy(name, there);
    const own = await onlyInTarget(name, there, to.services, original, source);
    if (own) throw refuse(`with ${own}, which this one lacks`);
  }
  const close = (stored?: Dataset): Dataset => {
    if (stored && !stored.dropped && stored.sequence !== there?.sequence)
      throw refuse('on which a run has just started');
    return { ...(stored && !stored.dropped ? stored : newDataset(original.job, stored)), busy: 'copy' };
  };
  await updateRecords(state, [{ key: datasetKey(name), change: close }]);
  await noteName(state, name);
}

/** Describes what the target has and the source lacks, which a copy would destroy. Undefined if there is nothing. */
async function onlyInTarget(name: string, there: Dataset, target: Services, original: Dataset, source: Services) {
  if (isSnapshot(there))
    return there.sequence === there.copiedAt || there.sequence === original.copiedAt ? undefined : 'runs of its own';
  const ledger = await wholeLedger(source.state, spaceOf(name, original));
  for (const [id, entry] of await wholeLedger(target.state, spaceOf(name, there))) {
    const known = ledger.get(id);
    const isSame = known?.commit?.read?.checksum === entry.commit?.read?.checksum;
    if (isHeld(entry) && !isSame && (known?.readIn ?? 0) <= (entry.readIn ?? 0)) return entry.address ?? id;
  }
  return undefined;
}

const keyOf = ({ pk, sk }: Item): string => `${pk}\n${sk}`;

/** Remembers what it has copied, so that a later pass sends only what changed. */
class Copier {
  readonly copied: Copied = { items: 0, objects: 0, bytes: 0 };
  readonly #versions = new Map<string, string>();
  readonly #source: Services;
  readonly #target: Services;

  constructor(source: Services, target: Services) {
    this.#source = source;
    this.#target = target;
  }

  /** Copies the objects under a prefix, and returns all their paths. */
  async copyObjects(prefix: string): Promise<Set<string>> {
    const objects = await this.#source.lake.list(prefix);
    const sizes = await sizesIn(this.#target.lake, prefix);
    // A spill never changes, so one of the same name and size need not be copied.
    const isThere = (path: string, size: number) => /\.v\d+$/.test(path) && sizes.get(path) === size;
    const changed = objects.filter(
      ({ path, size, version }) => !isThere(path, size) && this.#versions.get(path) !== version,
    );
    const copy = async ({ path, version }: (typeof objects)[number]) => {
      const bytes = await this.#source.lake.read(path);
      if (!bytes) return;
      await this.#target.lake.write(path, [bytes]);
      this.#versions.set(path, version);
      this.copied.objects++;
      this.copied.bytes += bytes.length;
    };
    await pMap(changed, copy, { concurrency: COPIES_AT_ONCE });
    return new Set(objects.map(({ path }) => path));
  }

  /** Copies the items of a keyspace, and returns all their keys. */
  async copyItems(name: string, space: string): Promise<Set<string>> {
    const keys = new Set<string>();
    for await (const page of itemsOf(this.#source.state, name)) {
      const changed = page.filter((item) => {
        if (spaceOfItem(item) !== space) return false;
        checkFormat(item);
        const [key, version] = [keyOf(item), String(item.revision ?? JSON.stringify(item.record))];
        keys.add(key);
        return this.#versions.get(key) !== version && this.#versions.set(key, version);
      });
      if (changed.length > 0) await this.#target.state.put(changed);
      this.copied.items += changed.length;
    }
    return keys;
  }
}

async function sizesIn(lake: Lake, prefix: string): Promise<Map<string, number>> {
  return new Map((await lake.list(prefix)).map(({ path, size }) => [path, size]));
}
