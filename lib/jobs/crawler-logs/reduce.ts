import type { ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { batchOfRows, type Cell } from '../../contracts/table.ts';
import type { Frame } from '../../shapes/frame.ts';
import { rows } from '../../shapes/rows.ts';
import { reduceTables } from '../../shapes/shape.ts';
import { CLIENTS, HOURS, LEVELS, REPOS, SMALL, SUMMARY } from './tables.ts';

/** What each partition adds to the summary: an amount to sum, or its leading key with that key's count. */
const SHARES = rows('shares', {
  columns: { metric: 'text', key: 'text', amount: 'int' },
  sortBy: ['key'],
  partitionBy: SMALL,
});

const SUMS = ['lines', 'repos_requested', 'warnings'];
const TOPS = ['top_client', 'top_hour', 'top_repo_by_core_lines', 'top_repo_by_requests'];

export async function writeCounts(input: ReduceInput, output: ReduceOutput): Promise<void> {
  const [levels, clients, hours, repos] = await reduceTables([LEVELS, CLIENTS, HOURS, REPOS], input, output);
  const warnings = levels.filter((row) => /^WARN(?:ING)?$/.test(String(levels.cell('level', row))));
  const shares: [metric: string, key: Cell, amount: number][] = [
    ['lines', null, sumOf(levels.column('lines'))],
    ['warnings', null, sumOf(warnings.column('lines'))],
    ['repos_requested', null, repos.column('requests').filter(Boolean).length],
    ['top_client', ...leaderOf(clients, 'client', 'requests')],
    ['top_hour', ...leaderOf(hours, 'hour', 'lines')],
    ['top_repo_by_requests', ...leaderOf(repos, 'repo', 'requests')],
    ['top_repo_by_core_lines', ...leaderOf(repos, 'repo', 'core_lines')],
  ];
  const writer = SHARES.writer(output);
  for (const [metric, key, amount] of shares) {
    writer.columns.metric.addString(metric);
    writer.columns.key.addString(String(key ?? ''));
    writer.columns.amount.add(amount);
    writer.endRow();
  }
  writer.close();
}

export async function writeSummary(input: ReduceInput, output: ReduceOutput): Promise<void> {
  const shares = await SHARES.collect(input, output);
  const summary = [...SUMS, ...TOPS].sort().map((metric) => {
    const own = shares.filter((row) => shares.cell('metric', row) === metric);
    return [metric, SUMS.includes(metric) ? String(sumOf(own.column('amount'))) : leaderOf(own, 'key', 'amount')[0]];
  });
  output.write(SUMMARY, batchOfRows(SUMMARY, summary));
  output.note(summary.map((row) => row.map((cell) => (cell === null ? null : String(cell).slice(0, 140)))));
}

const sumOf = (counts: Float64Array) => counts.reduce((sum, count) => sum + count, 0);

/** The first key with the highest count. Nothing leads with a count of 0. */
function leaderOf(frame: Frame, key: string, measure: string): [key: Cell, count: number] {
  const counts = frame.column(measure) as Float64Array;
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  return [most > 0 ? frame.cell(key, counts.indexOf(most)) : null, most];
}
