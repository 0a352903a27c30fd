import type { InputFile } from '../../contracts/files.ts';
import { addDays } from '../../formats/text/day.ts';
import { isUrl } from '../../intake/address.ts';
import type { Preview } from '../../pipeline/stages/preview.ts';
import { SPILL_OVER_BYTES } from '../../pipeline/state/block-writer.ts';
import { addFlush, isPacked, noWorkload, readsFor, type Workload, writesFor } from './workload.ts';

/* Estimates the workload of an accumulating job. The ratios were fitted to real GDELT files. */

/** For each kind of file: a row's bytes as text and zipped, and the rows to assume if no size is listed. */
const KINDS = {
  export: { text: 405, zipped: 67, usualRows: 1400 },
  mentions: { text: 215, zipped: 55, usualRows: 4500 },
  gkg: { text: 12_500, zipped: 4000, usualRows: 1800 },
};
const TRANSLATED_EVENT_ZIPPED = 84;

/** GDELT dates a few events this many days before their file. */
const DAYS_LATE = [1, 7, 30, 365];

/**
 * Bytes for each row of a file: `stored` in the file's own day, stored in each of the `DAYS_LATE` (`late`), and
 * `published`. `lateChance` is the chance that a file has rows for one of those earlier days.
 */
type Ratios = { stored: number; published: number; late?: number; lateChance?: number; byHour?: boolean };

const JOBS: Record<string, Ratios> = {
  'country-tone export': { stored: 1.5, published: 0.3, late: 0.02, lateChance: 0.55 },
  'events export': { stored: 35, published: 32, late: 0.5, lateChance: 0.8 },
  'sector-trends export': { stored: 0.8, published: 0.1 },
  'sector-trends mentions': { stored: 3, published: 0, late: 0.01, lateChance: 0.65 },
  'mentions mentions': { stored: 30, published: 32, byHour: true },
  'articles gkg': { stored: 280, published: 330, byHour: true },
};
/** An own job could store anything. This takes it to keep a tenth of what it reads. */
const OWN_JOB: Ratios = { stored: 40, published: 40 };

const PAIRS_A_ROW = 0.102;
const PAIR_ITEM_BYTES = 220;

export function feedWorkload({ job, layout, toRead }: Preview): Workload {
  const workload = noWorkload();
  const hours = new Map<string, number>();
  /** For each day, the chance that no file touches it. */
  const untouched = new Map<string, number>();
  const earlierDays = new Map<string, string[]>();
  for (const file of toRead) {
    const { id = '', day = '2000-01-01', kind = 'export' } = file.slot ?? {};
    const { stored, published, late = 0, lateChance = 0, byHour } = JOBS[`${job} ${kind}`] ?? OWN_JOB;
    const rows = addInput(workload, file);
    workload.published += rows * published;

    const lateBlocks = lateChance * DAYS_LATE.length;
    workload.touches += 1 + lateBlocks;
    if (job === 'country-tone' && layout === 'items' && rows * stored <= SPILL_OVER_BYTES) {
      workload.units += rows * PAIRS_A_ROW;
      workload.items += rows * PAIRS_A_ROW;
      workload.itemBytes += rows * PAIRS_A_ROW * PAIR_ITEM_BYTES;
    } else {
      addFlush(workload, [
        { count: 1, bytes: rows * stored },
        { count: lateBlocks, bytes: rows * late },
      ]);
    }

    const hour = id.slice(0, 'YYYYMMDDHH'.length);
    if (byHour) hours.set(hour, (hours.get(hour) ?? 0) + rows * published);
    untouched.set(day, 0);
    const earlier = earlierDays.get(day) ?? DAYS_LATE.map((days) => addDays(day, -days));
    earlierDays.set(day, earlier);
    for (const other of earlier) untouched.set(other, (untouched.get(other) ?? 1) * (1 - lateChance));
  }

  const days = [...untouched.values()].reduce((sum, chance) => sum + 1 - chance, 0);
  const coverageParts = earlierDays.size;
  // A day that only late mentions touch has no sectors.
  const dayParts = hours.size > 0 ? 0 : job === 'sector-trends' ? coverageParts : days;
  workload.reduces = days + hours.size;
  workload.parts = coverageParts + dayParts + hours.size;
  workload.partLooks = 2 * days + hours.size;
  workload.partWrites = coverageParts + dayParts * writesFor(workload.published / days);
  for (const bytes of hours.values()) workload.partWrites += writesFor(bytes);
  return workload;
}

/** Adds the cost of fetching a file to the workload. Returns about how many rows the file has. */
function addInput(workload: Workload, { address, size, slot, problem, transient }: InputFile): number {
  workload.maps++;
  if (problem) return 0;
  const { text, zipped, usualRows } = KINDS[slot?.kind as keyof typeof KINDS] ?? KINDS.export;
  const packedRow = slot?.kind === 'export' && slot.feed === 'translation' ? TRANSLATED_EVENT_ZIPPED : zipped;
  const rowBytes = isPacked(address) ? packedRow : text;
  const bytes = size ?? usualRows * rowBytes;
  workload.fetched += bytes;
  workload.parsed += (bytes / rowBytes) * text;
  workload.inputReads += isUrl(address) ? 1 : readsFor(bytes);
  if (isUrl(address) && !transient) {
    workload.kept += bytes;
    workload.rawWrites += writesFor(bytes);
  }
  return bytes / rowBytes;
}
