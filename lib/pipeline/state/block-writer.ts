import { FileError } from '../../contracts/errors.ts';
import type { BlockOutput, ItemCodec } from '../../contracts/job.ts';
import { LIMITS } from '../../contracts/limits.ts';
import type { Item, Key, Services } from '../../contracts/ports.ts';
import type { Keyspace } from './keyspace.ts';
import type { Commit } from './ledger.ts';
import { isDatedPartition, partialKey } from './partial-keys.ts';
import { expiry, FORMAT } from './records.ts';
import type { Run } from './run.ts';

/**
 * Above this, blocks are cheaper in S3. One S3 write costs as much as 8 KB written to DynamoDB, and reading it costs
 * more.
 */
export const SPILL_OVER_BYTES = 16 * 1024;
/** A block this small never spills. Its item stays under 1 KB, and so costs no more than one with a pointer. */
const INLINE_BYTES = 800;
/** The most hourly partitions in a file, about two years. A ledger entry names them all, and must fit in one item. */
const MOST_SECTIONS = 17_600;
const HOLD_BYTES = 16 * 2 ** 20;

/** Points to a block that is stored in the lake instead of in its item. */
export type Spill = { path: string; start: number; end: number };

/** Before it commits, a task waits for `spilling` and then puts `items`. It can do other work meanwhile. */
export type LastBlocks = { items: Item[]; spilling?: Promise<void> };

/** `round` is the one that will reduce the blocks, and `id` the ledger entry that will commit them. */
type Target = { run: Run; space: Keyspace; round: number; id: string; codec?: ItemCodec };

/** Stores the blocks of one attempt at a task under a version of their own, which counts only once committed. */
export class BlockWriter implements BlockOutput {
  readonly #services: Services;
  readonly #target: Target;
  readonly #version: string;
  readonly #counts = new Map<string, number>();
  readonly #storedKeys: Key[] = [];
  readonly #spills: string[] = [];
  #held: { partition: string; bytes: Uint8Array; label: string; block: number }[] = [];
  #heldBytes = 0;
  #blocks = 0;

  constructor(services: Services, target: Target) {
    this.#services = services;
    this.#target = target;
    this.#version = `${target.run.sequence}.${services.uniqueToken()}`;
  }

  readonly emit = (partition: string, bytes: Uint8Array, label = ''): void => {
    if (!this.#counts.has(partition)) this.#admit(partition);
    this.#held.push({ partition, bytes, label, block: this.#blocks++ });
    this.#heldBytes += bytes.length;
  };

  /** Passes `source` through. Between its chunks, it stores the emitted blocks whenever they reach `HOLD_BYTES`. */
  async *storingBetween<T>(source: AsyncIterable<T>): AsyncIterable<T> {
    for await (const chunk of source) {
      yield chunk;
      if (this.#heldBytes < HOLD_BYTES) continue;
      const { items, spilling } = this.#takeItems();
      await spilling;
      for (const { pk, sk } of items) this.#storedKeys.push({ pk, sk });
      await this.#services.state.put(items);
    }
  }

  close(): LastBlocks & { commit: Commit } {
    return { ...this.#takeItems(), commit: { version: this.#version, blocks: Object.fromEntries(this.#counts) } };
  }

  /** Removes what was stored on the way, for an attempt that will not commit. */
  async discard(): Promise<void> {
    if (this.#storedKeys.length > 0) await this.#services.state.remove(this.#storedKeys);
    if (this.#spills.length > 0) await this.#services.lake.remove(this.#spills);
  }

  #admit(partition: string): void {
    const valid =
      this.#target.run.mode === 'accumulate' ? isDatedPartition(partition) : /^[a-z0-9-]{1,64}$/.test(partition);
    if (!valid) throw new Error(`The job gave ${JSON.stringify(partition)}, which cannot name a partition.`);
    const most = partition.includes('.') ? MOST_SECTIONS : LIMITS.partitionsInFile;
    if (this.#counts.size >= most) {
      throw new FileError(`touches more than ${most} partitions. Split it into smaller files.`);
    }
    this.#counts.set(partition, 0);
  }

  #takeItems(): LastBlocks {
    const { run, space, round, id: file, codec } = this.#target;
    const version = this.#version;
    const folder = space.transient ? space.spills : `${space.spills}${file.slice(0, 8)}/`;
    const path = `${folder}${file}.${version}.${this.#spills.length}.v${FORMAT}`;
    const expires = space.transient ? expiry(this.#services) : undefined;
    const items: Item[] = [];
    const spilled: Uint8Array[] = [];
    let offset = 0;
    // All held blocks spill to one object, so their total size decides whether a write to the lake is worth it.
    const spillsOver = this.#heldBytes > SPILL_OVER_BYTES ? Math.min(INLINE_BYTES, SPILL_OVER_BYTES) : SPILL_OVER_BYTES;

    for (const { partition, bytes, label, block } of this.#held) {
      let rows: { label: string; fields: Partial<Item> }[] = [{ label, fields: { block: bytes } }];
      if (codec && run.layout === 'items' && bytes.length <= SPILL_OVER_BYTES) {
        rows = codec.split(bytes);
      } else if (bytes.length > spillsOver) {
        rows = [{ label, fields: { spill: { path, start: offset, end: offset + bytes.length } } }];
        spilled.push(bytes);
        offset += bytes.length;
      }
      rows.forEach(({ label, fields }, row) => {
        const key = partialKey(space, round, partition, label, { file, version, block, row });
        items.push(Object.assign(key, fields, { format: FORMAT, expires }));
      });
      this.#counts.set(partition, (this.#counts.get(partition) ?? 0) + rows.length);
    }
    this.#held = [];
    this.#heldBytes = 0;
    if (spilled.length === 0) return { items };
    this.#spills.push(path);
    return { items, spilling: this.#services.lake.write(path, spilled, space.transient) };
  }
}
