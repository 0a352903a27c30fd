import type { InputFile } from '../../contracts/files.ts';
import { addDays } from '../../formats/text/day.ts';
import { isUrl } from '../../intake/address.ts';
import type { Preview } from '../../pipeline/stages/preview.ts';
import { SPILL_OVER_BYTES } from '../../pipeline/state/block-writer.ts';

/* What a run will store and publish, guessed from sizes alone. The ratios were fitted to real GDELT files. */

export const PIECE_BYTES = 64 * 2 ** 20;

const KB = 1024;
const MB = KB * KB;
/** What a map holds before it stores it, and what lib-storage sends at once. */
const FLUSH_BYTES = 16 * MB;
const UPLOAD_PART_BYTES = 5 * MB;
/** Keys and bookkeeping in an item that holds a block, and the whole of one that holds a pair. */
const ITEM_FRAME_BYTES = 100;
const PAIR_ITEM_BYTES = 160;
/** A median file, for one that is listed without its size. */
const USUAL_ROWS = 1400;
/** GDELT dates a few events this many days before their file. */
const DAYS_LATE = [1, 7, 30, 365];

/** Every field may be a fraction, since it is an expected value. */
export interface Workload {
  maps: number;
  /** Bytes fetched, and bytes parsed once unpacked. */
  fetched: number;
  parsed: number;
  /** What the maps store: write units, bytes in items, pairs of a map and a partition, and what is spilled. */
  units: number;
  itemBytes: number;
  touches: number;
  spilledBlocks: number;
  spillWrites: number;
  reduces: number;
  /** Parts in each format, and the requests that write them once. */
  parts: number;
  partWrites: number;
}

/** A block's bytes for each row of the file, and the chance that the file touches each earlier day. */
const GDELT_JOBS: Record<string, { rowBytes: number; lateRowBytes: number; lateChance: number }> = {
  'country-tone export': { rowBytes: 1.5, lateRowBytes: 0.02, lateChance: 0.55 },
  'events export': { rowBytes: 120, lateRowBytes: 0.85, lateChance: 0.9 },
  'sector-trends export': { rowBytes: 0.8, lateRowBytes: 0, lateChance: 0 },
  'sector-trends mentions': { rowBytes: 3, lateRowBytes: 0.01, lateChance: 0.65 },
};
const PAIRS_A_ROW = 0.102;

/**
 * The bytes of blocks, and of Parquet, for each byte read. `blockBytes` is where the job cuts a block. The reduce tasks
 * and the parts are so many for each bucket, and so many beside them.
 */
const SNAPSHOT_JOBS = {
  'tsunami-alert': { stored: 0.28, published: 0.01, blockBytes: 0.55 * MB, reduces: [1, 0], parts: [1, 0] },
  'crawler-logs': { stored: 0.01, published: 0, blockBytes: FLUSH_BYTES, reduces: [1, 2], parts: [1, 4] },
  'user-activity': { stored: 1.15, published: 0.7, blockBytes: FLUSH_BYTES, reduces: [3, 1], parts: [4, 1] },
} as const;

export function workloadOf(preview: Preview): Workload {
  const workload = {
    maps: 0,
    fetched: 0,
    parsed: 0,
    units: 0,
    itemBytes: 0,
    touches: 0,
    spilledBlocks: 0,
    spillWrites: 0,
    reduces: 0,
    parts: 0,
    partWrites: 0,
  };
  (preview.mode === 'accumulate' ? addFeedFiles : addSnapshotFiles)(workload, preview);
  return workload;
}

function addFeedFiles(workload: Workload, { job, layout, toRead }: Preview): void {
  /** For each day, the chance that no file touches it. */
  const untouched = new Map<string, number>();
  const earlierDays = new Map<string, string[]>();
  for (const file of toRead) {
    const { day = '2000-01-01', kind = 'export' } = file.slot ?? {};
    const { rowBytes = 1, lateRowBytes = 0, lateChance = 0 } = GDELT_JOBS[`${job} ${kind}`] ?? {};
    const rows = rowsOf(file);
    workload.maps++;
    workload.fetched += file.size ?? 0;
    workload.parsed += rows * (kind === 'mentions' ? 210 : 405);

    const lateBlocks = lateChance * DAYS_LATE.length;
    workload.touches += 1 + lateBlocks;
    if (job === 'country-tone' && layout === 'items' && rows * rowBytes <= SPILL_OVER_BYTES) {
      workload.units += rows * PAIRS_A_ROW;
      workload.itemBytes += rows * PAIRS_A_ROW * PAIR_ITEM_BYTES;
    } else {
      addBlocks(workload, 1, rows * rowBytes);
      addBlocks(workload, lateBlocks, rows * lateRowBytes);
    }

    untouched.set(day, 0);
    if (!earlierDays.has(day))
      earlierDays.set(
        day,
        DAYS_LATE.map((late) => addDays(day, -late)),
      );
    for (const earlier of earlierDays.get(day) ?? [])
      untouched.set(earlier, (untouched.get(earlier) ?? 1) * (1 - lateChance));
  }
  for (const chance of untouched.values()) workload.reduces += 1 - chance;
  // Coverage for each day of slots. A day that only late mentions touch has no sectors.
  workload.parts = earlierDays.size + (job === 'sector-trends' ? earlierDays.size : workload.reduces);
  workload.partWrites = workload.parts;
}

function rowsOf({ address, size, slot, problem }: InputFile): number {
  if (problem) return 0;
  if (size === undefined) return USUAL_ROWS;
  if (slot?.kind === 'mentions') return size / (isPacked(address) ? 55 : 215);
  return size / (isPacked(address) ? (slot?.feed === 'translation' ? 84 : 67) : 405);
}

function addSnapshotFiles(workload: Workload, { job, buckets, toRead }: Preview): void {
  const shape = SNAPSHOT_JOBS[job as keyof typeof SNAPSHOT_JOBS] ?? SNAPSHOT_JOBS['tsunami-alert'];
  for (const { address, size = 0 } of toRead) {
    const pieces = isPacked(address) || isUrl(address) ? 1 : Math.max(1, Math.round(size / PIECE_BYTES));
    const parsed = isPacked(address) ? size * 6 : size;
    workload.maps += pieces;
    workload.fetched += size;
    workload.parsed += parsed;
    workload.touches += pieces * buckets;
    const flushes = pieces * Math.max(1, Math.ceil((parsed * shape.stored) / pieces / FLUSH_BYTES));
    const bytes = (parsed * shape.stored) / flushes;
    const blocks = Math.max(buckets, bytes / shape.blockBytes);
    for (let flush = 0; flush < flushes; flush++) addBlocks(workload, blocks, bytes / blocks);
  }
  workload.reduces = shape.reduces[0] * buckets + shape.reduces[1];
  // Each bucket hands a block to each task of the second round.
  const later = workload.reduces - buckets;
  for (let bucket = 0; later > 0 && bucket < buckets; bucket++) {
    addBlocks(workload, later, (workload.parsed * shape.stored) / buckets / later / 8);
  }
  workload.parts = shape.parts[0] * buckets + shape.parts[1];
  workload.partWrites = workload.parts + buckets * (writesFor((workload.parsed * shape.published) / buckets) - 1);
}

/** Blocks that are stored together. An item is billed by the started kilobyte. */
function addBlocks(workload: Workload, count: number, bytes: number): void {
  const isSpilled = bytes > SPILL_OVER_BYTES;
  const itemBytes = ITEM_FRAME_BYTES + (isSpilled ? ITEM_FRAME_BYTES : bytes);
  workload.units += count * Math.max(1, itemBytes / KB + 0.5);
  workload.itemBytes += count * itemBytes;
  if (!isSpilled) return;
  workload.spilledBlocks += count;
  workload.spillWrites += writesFor(count * bytes);
}

/** A multipart upload takes a request to begin and one to complete. */
const writesFor = (bytes: number): number => (bytes > UPLOAD_PART_BYTES ? Math.ceil(bytes / UPLOAD_PART_BYTES) + 2 : 1);

const isPacked = (address: string): boolean => /\.(zip|gz)$/i.test(address);
