import type { ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import { batchOfRows, type Cell, defineTable, type TableSchema } from '../../contracts/table.ts';
import { compareUtf8 } from '../../formats/text/decode.ts';
import { jsonBlock, jsonBlocks } from '../../shapes/json-block.ts';
import { sortedKeys } from '../../shapes/key-order.ts';
import { KeyTable } from '../../shapes/key-table.ts';
import { CORE_LINES, REQUESTS, TOTALS } from './map.ts';
import { Tally, type TallyEntries } from './tally.ts';

const LEVELS = defineTable('levels', { level: 'text', lines: 'int' });
const CLIENTS = defineTable('clients', { client: 'text', api_lines: 'int', requests: 'int', failed_requests: 'int' });
const HOURS = defineTable('hours', { hour: 'int', lines: 'int' });
const REPOS = defineTable('repos', { repo: 'text', requests: 'int', core_lines: 'int' });
const SUMMARY = defineTable('summary', { metric: 'text', value: 'text' });
export const LOG_TABLES = [LEVELS, CLIENTS, HOURS, REPOS, SUMMARY];

const SUMS = ['lines', 'repos_requested', 'warnings'] as const;
const TOPS = ['top_client', 'top_hour', 'top_repo_by_core_lines', 'top_repo_by_requests'] as const;

type Leader = [key: string, count: number];

/** What one partition adds to the summary. */
type Share = { [Metric in (typeof SUMS)[number]]?: number } & { [Metric in (typeof TOPS)[number]]?: Leader };

export async function reduceLog({ partition, round, blocks }: ReduceInput, output: ReduceOutput): Promise<void> {
  if (round === 1) return writeSummary(blocks, output);
  const share = await (partition === TOTALS ? writeTotals : writeRepos)(blocks, output);
  output.emit(TOTALS, jsonBlock(share));
}

async function writeTotals(blocks: ReduceInput['blocks'], output: ReduceOutput): Promise<Share> {
  const tally = new Tally();
  for await (const entries of jsonBlocks<TallyEntries>(blocks)) tally.addEntries(entries);
  const levels = [...tally.levels].sort(([a], [b]) => compareUtf8(a, b));
  const clients = [...tally.clients].sort(([a], [b]) => compareUtf8(a, b));
  const hours = [...tally.hours.entries()].filter(([, lines]) => lines > 0);
  writeRows(output, LEVELS, levels);
  writeRows(
    output,
    CLIENTS,
    clients.map(([client, counts]) => [client, ...counts]),
  );
  writeRows(output, HOURS, hours);
  return {
    lines: hours.reduce((sum, [, lines]) => sum + lines, 0),
    warnings: (tally.levels.get('WARN') ?? 0) + (tally.levels.get('WARNING') ?? 0),
    top_client: leaderOf(clients.map(([client, [, requests]]) => [client, requests])),
    top_hour: leaderOf(hours.map(([hour, lines]) => [String(hour), lines])),
  };
}

async function writeRepos(blocks: ReduceInput['blocks'], output: ReduceOutput): Promise<Share> {
  const repos = new KeyTable(2);
  for await (const block of blocks) repos.addBlock(block);
  const keys = sortedKeys(repos);
  const countsOf = (field: number) => repos.numberColumn(keys, field).map((count) => count || 0);
  const [requests, coreLines] = [countsOf(REQUESTS), countsOf(CORE_LINES)];
  output.write(REPOS, [repos.textColumn(keys), requests, coreLines]);
  function top(counts: Float64Array): Leader {
    const most = counts.reduce((a, b) => Math.max(a, b));
    return [repos.rows.textOf(keys[counts.indexOf(most)] ?? 0), most];
  }
  return {
    repos_requested: requests.filter(Boolean).length,
    top_repo_by_requests: top(requests),
    top_repo_by_core_lines: top(coreLines),
  };
}

async function writeSummary(blocks: ReduceInput['blocks'], output: ReduceOutput): Promise<void> {
  const shares: Share[] = [];
  for await (const share of jsonBlocks<Share>(blocks)) shares.push(share);
  const sums = SUMS.map((metric) => [metric, String(shares.reduce((sum, share) => sum + (share[metric] ?? 0), 0))]);
  const tops = TOPS.map((metric) => {
    const leaders = shares.map((share) => share[metric]).filter((leader) => leader !== undefined);
    return [metric, leaderOf(leaders.sort(([a], [b]) => compareUtf8(a, b)))?.[0] ?? null];
  });
  const rows = [...sums, ...tops].sort(([a], [b]) => compareUtf8(a ?? '', b ?? ''));
  writeRows(output, SUMMARY, rows);
  output.note(rows.map((row) => row.map((cell) => cell?.slice(0, 140) ?? null)));
}

/** The first of those with the highest count. Nothing leads with a count of 0. */
function leaderOf(candidates: readonly Leader[]): Leader | undefined {
  return candidates.reduce<Leader | undefined>((best, next) => (next[1] > (best?.[1] ?? 0) ? next : best), undefined);
}

function writeRows(output: ReduceOutput, table: TableSchema, rows: readonly (readonly Cell[])[]): void {
  if (rows.length > 0) output.write(table, batchOfRows(table, rows));
}
