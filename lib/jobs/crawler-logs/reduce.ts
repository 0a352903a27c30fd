import {
  batchOfRows,
  type Cell,
  collectTables,
  type Frame,
  type ReduceInput,
  type ReduceOutput,
  sum,
  totals,
} from '../../api.ts';
import { COUNTS, SMALL, SUMMARY } from './tables.ts';

/** What each partition adds to the summary: an amount with no key, or its leading key with that key's count. */
const SHARES = totals('shares', {
  input: { metric: 'text', key: 'text', amount: 'int' },
  groupBy: ['metric', 'key'],
  measures: { amount: sum('amount') },
  partitionBy: SMALL,
});

export async function writeCounts(input: ReduceInput, output: ReduceOutput): Promise<void> {
  const frames = (await collectTables(COUNTS, input, output)).map(withoutNullKey);
  for (const [at, { table }] of COUNTS.entries()) if (frames[at]?.length) frames[at].writeTo(output, table);
  const [levels, clients, hours, repos] = frames as [Frame, Frame, Frame, Frame];
  const warnings = levels.filter((row) => /^WARN(?:ING)?$/.test(String(levels.cell('level', row))));
  const shares: Record<string, [key: Cell, amount: number]> = {
    lines: [null, sumOf(levels, 'lines')],
    warnings: [null, sumOf(warnings, 'lines')],
    repos_requested: [null, countsIn(repos, 'requests').filter(Boolean).length],
    top_client: leaderOf(clients, 'client', 'requests'),
    top_hour: leaderOf(hours, 'hour', 'lines'),
    top_repo_by_requests: leaderOf(repos, 'repo', 'requests'),
    top_repo_by_core_lines: leaderOf(repos, 'repo', 'core_lines'),
  };
  const writer = SHARES.writer(output);
  for (const [metric, [key, amount]] of Object.entries(shares)) writer.addRow({ metric, key, amount });
  writer.close();
}

export async function writeSummary(input: ReduceInput, output: ReduceOutput): Promise<void> {
  const shares = await SHARES.collect(input, output);
  const metrics = Array.from({ length: shares.length }, (_, row) => String(shares.cell('metric', row)));
  const summary = [...new Set(metrics)].map((metric) => {
    const own = shares.filter((row) => metrics[row] === metric);
    const [key, amount] = leaderOf(own, 'key', 'amount');
    return [metric, metric.startsWith('top_') ? key : String(amount)];
  });
  output.write(SUMMARY, batchOfRows(SUMMARY, summary));
  output.note(summary.map((row) => row.map((cell) => cell && String(cell).slice(0, 140))));
}

/** The lines that have no client, or no repository, make a group that sorts first. */
function withoutNullKey(frame: Frame): Frame {
  return frame.slice(Number(frame.cell(frame.fields[0]?.name ?? '', 0) === null));
}

const countsIn = (frame: Frame, measure: string) => frame.column(measure) as Float64Array;
const sumOf = (frame: Frame, measure: string) => countsIn(frame, measure).reduce((a, b) => a + b, 0);

/** The first key with the highest count. Nothing leads with a count of 0. */
function leaderOf(frame: Frame, key: string, measure: string): [key: Cell, count: number] {
  const counts = countsIn(frame, measure);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  return [most > 0 ? frame.cell(key, counts.indexOf(most)) : null, most];
}
