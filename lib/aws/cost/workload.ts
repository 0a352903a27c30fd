import { SPILL_OVER_BYTES } from '../../pipeline/state/block-writer.ts';

/* What a run will store and publish, guessed from sizes alone. */

export const KB = 1024;
export const MB = KB * KB;

/** What lib-storage sends at once. */
const UPLOAD_PART_BYTES = 5 * MB;
/** Keys and bookkeeping in an item that holds a block, and the largest block that never spills. */
const ITEM_FRAME_BYTES = 100;
const INLINE_BYTES = 800;

export function noWorkload() {
  return {
    maps: 0,
    /** Bytes fetched, of those kept under raw/, and parsed once unpacked. */
    fetched: 0,
    kept: 0,
    parsed: 0,
    /** Requests that read the inputs from S3, or look for them under raw/, and that keep downloads there. */
    inputReads: 0,
    rawWrites: 0,
    /** What goes into the table: write units, items, their bytes, and pairs of a map and a partition. */
    units: 0,
    items: 0,
    itemBytes: 0,
    touches: 0,
    /** What goes into the bucket instead. */
    spilledBlocks: 0,
    spilledBytes: 0,
    spillWrites: 0,
    reduces: 0,
    /** In each format: parts, their bytes, the requests that write them once, and those that look for them first. */
    parts: 0,
    published: 0,
    partWrites: 0,
    partLooks: 0,
  };
}

/** Every field may be a fraction, since it is an expected value. */
export type Workload = ReturnType<typeof noWorkload>;

export type Blocks = { count: number; bytes: number };

/** Blocks that are stored together, and so spill together. An item is billed by the started kilobyte. */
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

/** An object is read in windows of 8 MB, but for one that the first request of 2 MB holds. */
export const readsFor = (bytes: number): number => (bytes > 2 * MB ? 1 + Math.ceil(bytes / (8 * MB)) : 1);

export const isPacked = (address: string): boolean => /\.(zip|gz)$/i.test(address);
