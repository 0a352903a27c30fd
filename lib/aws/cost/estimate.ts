import type { Preview } from '../../pipeline/stages/preview.ts';
import { SHARD_SIZE } from '../../pipeline/state/barrier.ts';
import { feedWorkload } from './feed-workload.ts';
import { UNITS, type Usage } from './prices.ts';
import { snapshotWorkload } from './snapshot-workload.ts';
import { MB, type Workload } from './workload.ts';

export { price } from './prices.ts';

/** Assumed, and not measured on AWS: how many milliseconds each part of the work takes there. */
export const MILLISECONDS = {
  call: 150,
  coldStart: 400,
  download: 300,
  fetchedMegabyte: 25,
  masterList: 15_000,
  writeUnit: 0.5,
  mapMegabyte: 20,
  reduceMegabyte: 200,
  spilledMegabyte: 40,
  spilledBlock: 8,
};

/** In a short run, about how many calls share one cold start. */
const CALLS_AN_INSTANCE = 5;

/** The defaults of template.yaml. */
export const FUNCTIONS = {
  plan: { gigabytes: 3008 / 1024, concurrency: 1 },
  map: { gigabytes: 1, concurrency: 4 },
  reduce: { gigabytes: 1769 / 1024, concurrency: 2 },
};

/**
 * What each run, shard, file and task uses, apart from its partials and parts. These were counted against local
 * servers.
 */
const EACH = {
  feedRun: {
    lambda_calls: 3,
    write_units: 10,
    read_units: 16,
    sqs_requests: 7,
    s3_writes: 8,
    s3_reads: 13,
    log_bytes: 1700,
  },
  snapshotRun: {
    lambda_calls: 4,
    write_units: 16,
    read_units: 22,
    sqs_requests: 12,
    s3_writes: 11,
    s3_reads: 11,
    log_bytes: 2300,
  },
  shard: { lambda_calls: 1, write_units: 2, read_units: 5, sqs_requests: 2, s3_writes: 2, s3_reads: 4, log_bytes: 340 },
  listedFile: { read_units: 2 },
  map: { lambda_calls: 1, write_units: 2, read_units: 4, sqs_requests: 2.1, log_bytes: 730 },
  reduce: { lambda_calls: 1, write_units: 2, read_units: 6, sqs_requests: 2.1, log_bytes: 340 },
} satisfies Record<string, Partial<Usage>>;

export function workloadOf(preview: Preview): Workload {
  return preview.mode === 'accumulate' ? feedWorkload(preview) : snapshotWorkload(preview);
}

/** About how many bytes a run would fetch, and leave in the lake: as downloads, as its own state, and as tables. */
export function predictBytes(preview: Preview): Record<'fetched' | 'raw' | 'state' | 'tables', number> {
  const { fetched, kept, itemBytes, spilledBytes, published } = workloadOf(preview);
  const tables = Math.round(published * preview.formats.length);
  const state = preview.mode === 'accumulate' ? Math.round(itemBytes + spilledBytes) : tables;
  return { fetched: Math.round(fetched), raw: Math.round(kept), state, tables };
}

/** What a run would use on AWS. Reducers also read what earlier runs stored for the same days, which this leaves out. */
export function predictUsage(preview: Preview): Usage {
  const workload = workloadOf(preview);
  const { maps, reduces } = workload;
  const isSnapshot = preview.mode === 'snapshot';
  const formats = preview.formats.length;
  const times = millisecondsOf(preview, workload);
  const terms: [count: number, each: Partial<Usage>][] = [
    [1, isSnapshot ? EACH.snapshotRun : EACH.feedRun],
    [Math.ceil((maps + preview.unchanged) / SHARD_SIZE), EACH.shard],
    [maps + preview.unchanged, EACH.listedFile],
    [maps, EACH.map],
    [reduces, EACH.reduce],
    [1, { write_units: workload.units, read_units: workload.touches + workload.itemBytes / 4096 }],
    [
      1,
      { s3_writes: workload.rawWrites + workload.spillWrites, s3_reads: workload.inputReads + workload.spilledBlocks },
    ],
    [formats, { s3_writes: workload.partWrites, s3_reads: workload.partLooks }],
    [times.plan, { lambda_gb_ms: FUNCTIONS.plan.gigabytes }],
    [times.map, { lambda_gb_ms: FUNCTIONS.map.gigabytes }],
    [times.reduce, { lambda_gb_ms: FUNCTIONS.reduce.gigabytes }],
  ];
  const total = (unit: keyof Usage) =>
    Math.round(terms.reduce((sum, [count, each]) => sum + count * (each[unit] ?? 0), 0));
  return Object.fromEntries(UNITS.map((unit) => [unit, total(unit)])) as Usage;
}

/** The time of all calls of each function, summed. */
export function millisecondsOf(
  { request, downloads }: Preview,
  workload: Workload,
): Record<keyof typeof FUNCTIONS, number> {
  const each = MILLISECONDS;
  const { maps, reduces, fetched, parsed, units, itemBytes, spilledBlocks, spilledBytes } = workload;
  const lists = request.inputs?.length ? 0 : request.feed && request.feed !== 'all' ? 1 : 2;
  const calls = (count: number, { concurrency }: { concurrency: number }) =>
    count * each.call + Math.min(Math.ceil(count / CALLS_AN_INSTANCE), concurrency) * each.coldStart;
  const fetching = downloads * each.download + (fetched / MB) * each.fetchedMegabyte;
  const merging = (itemBytes / MB) * each.reduceMegabyte + (spilledBytes / MB) * each.spilledMegabyte;
  return {
    plan: calls(1, FUNCTIONS.plan) + lists * each.masterList,
    map: calls(maps + 1, FUNCTIONS.map) + fetching + units * each.writeUnit + (parsed / MB) * each.mapMegabyte,
    reduce: calls(reduces + 2, FUNCTIONS.reduce) + merging + spilledBlocks * each.spilledBlock,
  };
}
