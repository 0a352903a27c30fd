import { SPILL_OVER_BYTES } from '../../pipeline/state/block-writer.ts';

/* What a run will store and publish, guessed from sizes alone. */

export const KB = 1024;
export const MB = KB * KB;

/** The size of a part in the SDK's multipart uploads. */
const UPLOAD_PART_BYTES = 5 * MB;
/** The bytes of keys and other fields in an item that holds a block, and the largest block that never spills. */
const ITEM_FRAME_BYTES = 100;
const INLINE_BYTES = 800;

export function noWorkload() {
  return {
    maps: 0,
    /** Bytes: all that are fetched, those that are kept under raw/, and those that are parsed after unpacking. */
    fetched: 0,
    kept: 0,
    parsed: 0,
    /** S3 requests: to read inputs or look for them under raw/, and to store downloads there. */
    inputReads: 0,
    rawWrites: 0,
    /** In DynamoDB: write units, items and their bytes. `touches` sums the partitions that each map task writes to. */
    units: 0,
    items: 0,
    itemBytes: 0,
    touches: 0,
    /** Blocks that spill to S3 instead. */
    spilledBlocks: 0,
    spilledBytes: 0,
    spillWrites: 0,
    reduces: 0,
    /**
     * For each format: the parts, their bytes, the requests that write them, and those that check their versions first.
     */
    parts: 0,
    published: 0,
    partWrites: 0,
    partLooks: 0,
  };
}

/** Every field may be a fraction, since it is an expected value. */
export type Workload = ReturnType<typeof noWorkload>;

export type Blocks = { count: number; bytes: number };

/**
 * Adds blocks that are stored in one flush, and so spill together. DynamoDB rounds each item up to a whole kilobyte.
 */
export function addFlush(workload: Workload, flush: readonly Blocks[], times = 1): void {
  const spills = flush.reduce((sum, { count, bytes }) => sum + count * bytes, 0) > SPILL_OVER_BYTES;
  let spilledBytes = 0;
  for (const { count, bytes } of flush) {
    const isSpilled = spills && bytes > INLINE_BYTES;
    const itemBytes = ITEM_FRAME_BYTES + (isSpilled ? ITEM_FRAME_BYTES : bytes);
    workload.units += times * count * (itemBytes <= KB ? 1 : itemBytes / KB + 0.5);
    workload.items += times * count;
    workload.itemBytes += times * count * itemBytes;
    if (isSpilled) workload.spilledBlocks += times * count;
    if (isSpilled) spilledBytes += count * bytes;
  }
  workload.spilledBytes += times * spilledBytes;
  if (spilledBytes > 0) workload.spillWrites += times * writesFor(spilledBytes);
}

/** A multipart upload takes a request to begin and one to complete. */
export function writesFor(bytes: number): number {
  return bytes > UPLOAD_PART_BYTES ? Math.ceil(bytes / UPLOAD_PART_BYTES) + 2 : 1;
}

/** The requests that read an object: one for its first 2 MB and, if it is bigger, one for each 8 MB. */
export const readsFor = (bytes: number): number => (bytes > 2 * MB ? 1 + Math.ceil(bytes / (8 * MB)) : 1);

export const isPacked = (address: string): boolean => /\.(zip|gz)$/i.test(address);
