import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import { type PublishedPart, type Report, sumFiles, type WrittenTable } from '../../contracts/report.ts';
import { addReasons, addRows, total } from '../../contracts/row-counts.ts';
import { snapshotPartName, tablesPrefix } from '../publish/table-paths.ts';
import { type Barrier, reduceBarriers, usageOf } from '../state/barrier.ts';
import { readDataset } from '../state/dataset.ts';
import { MOST_ROUNDS, type Receipt, readReceipts } from '../state/receipts.ts';
import type { Run } from '../state/run.ts';
import { findWork, readWork, shardsOf, type Tally } from '../state/work-files.ts';
import { blankReport } from './report-files.ts';
import { MOST_SAMPLES } from './tally.ts';

/** The receipts of each round that has begun. */
export async function readRounds(run: Run, { lake, state }: Services): Promise<Receipt[][]> {
  const rounds: Receipt[][] = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const work = await findWork(lake, run, `round-${round}`);
    if (!work?.partitions.length) break;
    rounds.push(await readReceipts(state, run, round, work.partitions));
  }
  return rounds;
}

type Ending = { run: Run; recipe?: Recipe; tallies: readonly Tally[]; rounds: Receipt[][]; error?: string };

export async function composeReport(
  { run, recipe, tallies, rounds, error }: Ending,
  services: Services,
): Promise<Report> {
  const {
    request,
    badLines,
    badLineCount,
    passedOver = {},
    warnings = [],
  } = await readWork(services.lake, run, 'opening');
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
  report.synthetic = dataset.synthetic;
  for (const { rows } of tallies) addRows(report.rows, rows);

  // A snapshot that failed has published nothing, whatever its reducers wrote.
  const receipts = error && run.mode === 'snapshot' ? [] : rounds.flat();
  const results = receipts.flatMap(({ commit, partition }) => (commit?.wrote ? { ...commit.wrote, partition } : []));
  for (const { skipped } of run.mode === 'snapshot' ? results : []) {
    addReasons(report.rows.skipped, skipped);
    report.rows.kept -= total(skipped);
  }
  report.passed_over = passedOver;
  report.warnings = [warnings, ...[...tallies, ...results].map((found) => found.warnings ?? [])].flat();
  const parts = results.flatMap(({ parts, partition, publishedAt = now }) =>
    parts.map((part) => ({
      ...part,
      part: `part-${snapshotPartName(partition, run.buckets)}`,
      published_at: new Date(publishedAt).toISOString(),
    })),
  );
  report.tables = tablesOf(parts, run.mode === 'snapshot' ? run.formats : dataset.formats, run, services);
  if (recipe?.urgent) Object.assign(report, timingOf(parts, run));
  if (!error) report.headline = recipe?.headline?.(results.flatMap(({ facts }) => facts));

  if (services.meter) {
    report.usage = await usageOf(services, run.name, barriersOf(run, rounds));
    report.estimated_cost_usd = services.meter.price(report.usage);
  }
  return report;
}

function tablesOf(parts: PublishedPart[], formats: Run['formats'], run: Run, { lake }: Services): WrittenTable[] {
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

function barriersOf(run: Run, rounds: Receipt[][]): Barrier[] {
  return [
    'usage',
    'maps',
    ...shardsOf(run).map((shard) => `map-${shard}` as const),
    ...rounds.flatMap((receipts, round) => [`round-${round}` as const, ...reduceBarriers(round, receipts.length)]),
  ];
}
