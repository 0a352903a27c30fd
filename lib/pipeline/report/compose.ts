import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import { type PublishedPart, type Report, sumFiles, type Warning, type WrittenTable } from '../../contracts/report.ts';
import { addReasons, addRows, total } from '../../contracts/row-counts.ts';
import { snapshotPartName, tablesPrefix } from '../publish/table-paths.ts';
import { type Barrier, reduceBarriers, usageOf } from '../state/barrier.ts';
import { type Dataset, readDataset } from '../state/dataset.ts';
import { MOST_ROUNDS, type ReduceResult, readReduceResults } from '../state/reduce-results.ts';
import type { Run } from '../state/run.ts';
import { findWork, readWork, shardsOf, type Tally } from '../state/work-files.ts';
import { blankReport } from './report-files.ts';
import { warnOfStaleFiles } from './stale-files.ts';
import { MOST_SAMPLES } from './tally.ts';

/** The results of each round that has begun. */
export async function readRounds(run: Run, { lake, state }: Services): Promise<ReduceResult[][]> {
  const rounds: ReduceResult[][] = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const work = await findWork(lake, run, `round-${round}`);
    if (!work?.partitions.length) break;
    rounds.push(await readReduceResults(state, run, round, work.partitions));
  }
  return rounds;
}

export interface Ending {
  run: Run;
  recipe?: Recipe;
  tallies: readonly Tally[];
  rounds: ReduceResult[][];
  restored?: number;
  /** A snapshot's tables, with rows or without. */
  tables?: readonly string[];
  error?: string;
  warnings?: Warning[];
}

export async function composeReport(ending: Ending, services: Services): Promise<Report> {
  const { run, recipe, tallies, rounds, error } = ending;
  const opening = await readWork(services.lake, run, 'opening');
  const { request, manifest, badLines, badLineCount, passedOver = {} } = opening;
  const dataset = await readDataset(services.state, run.dataset);
  const now = services.now();
  const report = blankReport(run, request, now);
  report.files = sumFiles(tallies.map(({ files }) => files));
  report.problems = tallies.flatMap(({ problems }) => problems);
  report.rejected_samples = tallies.flatMap(({ samples }) => samples).slice(0, MOST_SAMPLES);
  report.bad_manifest_lines = badLines;
  report.bad_manifest_line_count = badLineCount;
  report.status = error ? 'failed' : report.problems.length > 0 ? 'partial' : 'complete';
  report.error = error;
  report.manifest = manifest;
  report.operation = run.operation;
  report.synthetic = dataset.synthetic;
  for (const { rows } of tallies) addRows(report.rows, rows);

  // A snapshot that failed has published nothing, whatever its reducers wrote.
  const reduced = error && run.mode === 'snapshot' ? [] : rounds.flat();
  const results = reduced.flatMap(({ commit, partition }) => (commit?.wrote ? { ...commit.wrote, partition } : []));
  for (const { skipped } of results) {
    addReasons(report.rows.skipped, skipped);
    report.rows.kept -= total(skipped);
  }
  report.passed_over = passedOver;
  const warnings = [opening, ...tallies, ...results, ending].flatMap((source) => source.warnings ?? []);
  const distinct = new Map(warnings.map((warning) => [`${warning.file} ${warning.message}`, warning]));
  report.warnings = [...distinct.values(), ...(error ? [] : await datasetWarnings(ending, dataset, services))];
  const parts = results.flatMap(({ parts, partition, publishedAt = now }) =>
    parts.map((part) => ({
      ...part,
      part: `part-${snapshotPartName(partition, run.buckets)}`,
      published_at: new Date(publishedAt).toISOString(),
    })),
  );
  const empty = (ending.tables ?? []).filter((table) => !parts.some((part) => part.table === table));
  report.tables = tablesOf(
    [...parts, ...empty.map((table) => ({ table, rows: 0 }))],
    run.mode === 'snapshot' ? run.formats : dataset.formats,
    run,
    services,
  );
  if (recipe?.urgent) Object.assign(report, timingOf(parts, run));
  if (!error) report.headline = recipe?.headline?.(results.flatMap(({ facts }) => facts));

  if (services.meter) {
    report.usage = await usageOf(services, run.name, barriersOf(run, rounds));
    report.estimated_cost_usd = services.meter.price(report.usage);
  }
  return report;
}

async function datasetWarnings(
  { run, recipe, restored }: Ending,
  { synthetic, revision }: Dataset,
  { lake, state }: Services,
): Promise<Warning[]> {
  if (run.operation) return [];
  const file = lake.addressOf(tablesPrefix(run.dataset));
  const warnings: Warning[] = [];
  if (restored) {
    const message = `Parts of ${run.dataset} were deleted or damaged in ${restored} of its partitions, and are published again from all the files that it holds. To start afresh, use: fanlake dataset drop ${run.dataset}`;
    warnings.push({ kind: 'restored', file, message });
  }
  if (recipe?.revision !== revision && run.mode === 'accumulate') {
    warnings.push(...(await warnOfStaleFiles(run, file, state)));
  }
  if (synthetic && !run.synthetic) {
    const message = `The dataset ${run.dataset} also holds the demo's synthetic samples. Load real files into another --lake, or first use: fanlake dataset drop ${run.dataset}`;
    warnings.push({ kind: 'synthetic', file, message });
  }
  return warnings;
}

function tablesOf(
  parts: Pick<PublishedPart, 'table' | 'rows'>[],
  formats: Run['formats'],
  run: Run,
  { lake }: Services,
): WrittenTable[] {
  return [...groupBy(parts, ({ table }) => table)].map(([table, written]) => ({
    table,
    formats,
    path: lake.addressOf(tablesPrefix(run.dataset) + table),
    parts: written.length,
    rows: written.reduce((sum, { rows }) => sum + rows, 0),
  }));
}

function timingOf(published: PublishedPart[], run: Run): Pick<Report, 'parts' | 'seconds_to_80_percent'> {
  const parts = published.toSorted((a, b) => compareText(a.published_at, b.published_at));
  let wanted = 0.8 * parts.reduce((sum, { rows }) => sum + rows, 0);
  for (const part of parts) {
    wanted -= part.rows;
    if (wanted <= 0) return { parts, seconds_to_80_percent: (Date.parse(part.published_at) - run.startedAt) / 1000 };
  }
  return { parts };
}

function barriersOf(run: Run, rounds: ReduceResult[][]): Barrier[] {
  return [
    'usage',
    'maps',
    ...shardsOf(run).map((shard) => `map-${shard}` as const),
    ...rounds.flatMap((reduced, round) => [`round-${round}` as const, ...reduceBarriers(round, reduced.length)]),
  ];
}
