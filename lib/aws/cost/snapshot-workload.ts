import { isUrl } from '../../intake/address.ts';
import type { Preview } from '../../pipeline/stages/preview.ts';
import { addFlush, isPacked, MB, noWorkload, readsFor, type Workload, writesFor } from './workload.ts';

export const PIECE_BYTES = 64 * MB;

/** How many bytes of blocks a map task holds before it stores them, and the usual compression ratio of text. */
const FLUSH_BYTES = 16 * MB;
const PACKING_RATIO = 6;

/**
 * `stored` and `published` are the bytes of blocks and of Parquet for each byte read. A map task emits a block to every
 * bucket whenever it holds `emitBytes`. `reduces` and `parts` are `[for each bucket, in addition]`.
 */
const JOBS = {
  'tsunami-alert': { stored: 0.26, published: 0.004, emitBytes: 5.8 * MB, reduces: [1, 0], parts: [1, 0] },
  'crawler-logs': { stored: 0.01, published: 0, emitBytes: FLUSH_BYTES, reduces: [1, 2], parts: [1, 4] },
  'user-activity': { stored: 1.15, published: 0.7, emitBytes: FLUSH_BYTES, reduces: [3, 1], parts: [4, 1] },
} as const;

/** An own job is taken to be like `tsunami-alert`. */
export function snapshotWorkload({ job, buckets, toRead }: Preview): Workload {
  const workload = noWorkload();
  const shape = JOBS[job as keyof typeof JOBS] ?? JOBS['tsunami-alert'];
  for (const { address, size = 0 } of toRead) {
    const pieces = isPacked(address) || isUrl(address) ? 1 : Math.max(1, Math.round(size / PIECE_BYTES));
    const parsed = isPacked(address) ? size * PACKING_RATIO : size;
    workload.maps += pieces;
    workload.fetched += size;
    workload.parsed += parsed;
    // Planning also makes one read at each boundary between pieces.
    workload.inputReads += pieces * readsFor(size / pieces) + pieces - 1;
    workload.touches += pieces * buckets;
    const stored = (parsed * shape.stored) / pieces;
    const flushes = Math.max(1, Math.round(stored / FLUSH_BYTES));
    const count = buckets * Math.max(1, Math.ceil(stored / shape.emitBytes) / flushes);
    addFlush(workload, [{ count, bytes: stored / flushes / count }], pieces * flushes);
  }
  workload.reduces = shape.reduces[0] * buckets + shape.reduces[1];
  // Each bucket hands a block to each task of the second round.
  const later = workload.reduces - buckets;
  if (later > 0) {
    addFlush(workload, [{ count: later, bytes: (workload.parsed * shape.stored) / buckets / later / 8 }], buckets);
  }
  workload.parts = shape.parts[0] * buckets + shape.parts[1];
  workload.published = workload.parsed * shape.published;
  // A part is staged, and then copied.
  workload.partWrites = 2 * workload.parts + buckets * (writesFor(workload.published / buckets) - 1);
  return workload;
}
