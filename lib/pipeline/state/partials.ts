import { pMapIterable } from 'p-map';
import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { BlockSource, ItemCodec, ItemFields, ReduceInput, StoredBlock } from '../../contracts/job.ts';
import type { Item, Lake, Services, State } from '../../contracts/ports.ts';
import { baseName } from '../../intake/address.ts';
import type { Spill } from './block-writer.ts';
import type { Keyspace } from './keyspace.ts';
import { type Entry, hasResult, readEntries, sequenceOf, slotIdOf } from './ledger.ts';
import { type Place, partitionKeys, placeOf } from './partial-keys.ts';
import { checkFormat } from './records.ts';

const SPILLS_READ_AHEAD = 4;

type Partial = Place & { item: Item; source: BlockSource; checksum?: string };

export interface Selection {
  /** By file in order of precedence, then as emitted. */
  committed: Partial[];
  /** How many files have committed partials, including those that `withoutOldTwins` leaves out. */
  files: number;
  /** Versions that can never count again. */
  superseded: Item[];
}

/** A file was replaced while its partials were being read. Reading again finds the new ones. */
export class PartialsChanged extends Error {
  override readonly name = 'PartialsChanged';
}

/** The committed partials of a partition. Throws `PartialsChanged` unless it finds all of each file's. */
export async function selectPartials(
  state: State,
  space: Keyspace,
  round: number,
  partition: string,
): Promise<Selection> {
  const items = (await Promise.all(partitionKeys(space, round, partition).map((pk) => state.query(pk)))).flat();
  items.forEach(checkFormat);
  const partials = items.map((item) => Object.assign(placeOf(item.sk), { item }));
  const files = [...groupBy(partials, ({ file }) => file)].sort(([a], [b]) => compareText(a, b));
  const entries = await readEntries(
    state,
    space,
    files.map(([file]) => file),
  );

  const superseded: Item[] = [];
  const held = files.flatMap(([file, found], index): HeldFile[] => {
    const entry = entries[index];
    const blocks = entry?.commit?.blocks ?? {};
    const expected = Object.hasOwn(blocks, partition) ? blocks[partition] : 0;
    const isCommitted = ({ version }: Place) => expected !== 0 && version === entry?.commit?.version;
    const committed = found.filter(isCommitted).sort((a, b) => a.block - b.block || a.row - b.row);
    if (committed.length !== expected) {
      throw new PartialsChanged(`${file} has ${committed.length} of its ${expected} partials for ${partition}.`);
    }
    for (const partial of found) {
      if (!isCommitted(partial) && hasResult(entry, sequenceOf(partial.version))) superseded.push(partial.item);
    }
    return committed.length > 0 ? [{ id: file, entry: entry ?? {}, partials: committed }] : [];
  });
  const committed = (space.transient ? held : withoutOldTwins(inPrecedence(held))).flatMap(
    ({ id, entry, partials }) => {
      const source = { id, address: entry.address ?? id, slot: entry.series && slotIdOf(id), isCopy: entry.isCopy };
      return partials.map((partial) => Object.assign(partial, { source, checksum: entry.commit?.read?.checksum }));
    },
  );
  return { committed, files: held.length, superseded };
}

type HeldFile = { id: string; entry: Entry; partials: (Place & { item: Item })[] };

/**
 * Slots' own files come first, by id. The others follow by name and checksum, so that moving a file changes nothing.
 */
function inPrecedence(files: readonly HeldFile[]): HeldFile[] {
  const isOwn = ({ entry }: HeldFile) => entry.series !== undefined && !entry.isCopy;
  const rank = ({ id, entry }: HeldFile) => `${baseName(entry.address ?? id)}\0${entry.commit?.read?.checksum}`;
  const others = files.filter((file) => !isOwn(file)).sort((a, b) => compareText(rank(a), rank(b)));
  return [...files.filter(isOwn), ...others];
}

/**
 * Leaves out a file of format 1 if another file has the same bytes. Format 1 stored no ids, so the job cannot remove
 * the repeats.
 */
function withoutOldTwins(files: readonly HeldFile[]): readonly HeldFile[] {
  const isOld = ({ partials }: HeldFile) => partials[0]?.item.format === 1;
  if (!files.some(isOld)) return files;
  const twins = groupBy(files, ({ id, entry }) => entry.commit?.read?.checksum ?? id);
  const hidden = new Set([...twins.values()].flatMap((same) => same.filter(isOld).slice(same.every(isOld) ? 1 : 0)));
  return files.filter((file) => !hidden.has(file));
}

/** Equal for two selections that hold the same blocks. */
export function fingerprintOf({ committed }: Selection): string {
  return [...new Set(committed.map(({ file, version }) => `${file}#${version}`))].join();
}

/** The blocks as they were emitted, whether they were stored packed, spilled or as an item a key. */
export async function* blocksOf(selection: Selection, lake: Lake, codec?: ItemCodec): AsyncIterable<StoredBlock> {
  const blocks = [...groupBy(selection.committed, ({ file, block }) => `${file}#${block}`).values()];
  const load = async (partials: [Partial, ...Partial[]]): Promise<StoredBlock> => {
    const [{ item, source: file }] = partials;
    const format = item.format as number;
    if (item.block instanceof Uint8Array) return { bytes: item.block, format, file };
    if (item.spill) return { bytes: await readSpill(lake, item.spill as Spill), format, file };
    if (!codec) throw new Error(`The item ${item.pk} is not one that this job can read.`);
    return {
      bytes: codec.join(
        partials.map((partial) => partial.item as ItemFields),
        format,
      ),
      format,
      file,
    };
  };
  if (selection.committed.some(({ item }) => item.spill)) {
    yield* pMapIterable(blocks, load, { concurrency: SPILLS_READ_AHEAD });
  } else {
    for (const partials of blocks) yield load(partials);
  }
}

/** Both of a reducer's views of its blocks. */
export function reducerView(partials: AsyncIterable<StoredBlock>): Pick<ReduceInput, 'blocks' | 'partials'> {
  async function* blocks() {
    for await (const { bytes } of partials) yield bytes;
  }
  return { partials, blocks: blocks() };
}

async function readSpill(lake: Lake, { path, start, end }: Spill): Promise<Uint8Array> {
  const bytes = await lake.read(path, { start, end });
  if (bytes?.length === end - start) return bytes;
  throw new PartialsChanged(
    `${lake.addressOf(path)} is gone or cut short. Read the files again with fanlake dataset rebuild.`,
  );
}

export async function removeSuperseded({ lake, state }: Services, { superseded }: Selection): Promise<void> {
  const spills = new Set(superseded.flatMap(({ spill }) => (spill ? (spill as Spill).path : [])));
  if (spills.size > 0) await lake.remove([...spills]);
  if (superseded.length > 0) await state.remove(superseded.map(({ pk, sk }) => ({ pk, sk })));
}
