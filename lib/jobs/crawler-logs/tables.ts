import { count, countIf, defineTable, LOG_LINE as input, totals } from '../../api.ts';

/** The small tables share one partition. Repositories go to hash buckets. */
export const SMALL = { hash: [], prefix: 'all' };

export const COUNTS = [
  totals('levels', { input, groupBy: ['level'], measures: { lines: count() }, partitionBy: SMALL }),
  totals('clients', {
    input,
    groupBy: ['client'],
    measures: { api_lines: count(), requests: countIf('request'), failed_requests: countIf('failed') },
    partitionBy: SMALL,
  }),
  totals('hours', { input, groupBy: ['hour'], measures: { lines: count() }, partitionBy: SMALL }),
  totals('repos', {
    input,
    groupBy: ['repo'],
    measures: { requests: countIf('request'), core_lines: countIf('core') },
  }),
] as const;

export const SUMMARY = defineTable('summary', { metric: 'text', value: 'text' });

export const LOG_TABLES = [...COUNTS.map(({ table }) => table), SUMMARY];
