import type { BlockOutput } from '../../contracts/job.ts';
import { defineTable } from '../../contracts/table.ts';
import { count, countIf } from '../../shapes/measures.ts';
import { totals } from '../../shapes/totals.ts';

/** The small tables share one partition. Repositories go to hash buckets. */
export const SMALL = { hash: [], prefix: 'all' };

export const LEVELS = totals('levels', {
  input: { level: 'text' },
  groupBy: ['level'],
  measures: { lines: count() },
  partitionBy: SMALL,
});

export const HOURS = totals('hours', {
  input: { hour: 'int' },
  groupBy: ['hour'],
  measures: { lines: count() },
  partitionBy: SMALL,
});

export const CLIENTS = totals('clients', {
  input: { client: 'text', request: 'int', failed: 'int' },
  groupBy: ['client'],
  measures: { api_lines: count(), requests: countIf('request'), failed_requests: countIf('failed') },
  partitionBy: SMALL,
});

export const REPOS = totals('repos', {
  input: { repo: 'text', request: 'int', core: 'int' },
  groupBy: ['repo'],
  measures: { requests: countIf('request'), core_lines: countIf('core') },
});

export function logWriters(output: BlockOutput, buckets: number) {
  const [levels, hours, clients] = [LEVELS.writer(output), HOURS.writer(output), CLIENTS.writer(output)];
  return { levels, hours, clients, repos: REPOS.writer(output, buckets) };
}
export type LogWriters = ReturnType<typeof logWriters>;

export const SUMMARY = defineTable('summary', { metric: 'text', value: 'text' });

export const LOG_TABLES = [LEVELS.table, CLIENTS.table, HOURS.table, REPOS.table, SUMMARY];
