import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { groupBy } from '../../lib/contracts/grouping.ts';
import { addReasons } from '../../lib/contracts/row-counts.ts';
import { playHistories, WITHOUT } from './bundle.ts';

const USAGE = `npm run simulate -- [HISTORIES] [--first SEED] [--threads N] [--trace] [--without ${Object.keys(WITHOUT).join('|')}]`;
const text = { type: 'string' };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { first: text, threads: text, without: text, trace: { type: 'boolean' } },
});
const [histories, first, threads] = [
  positionals[0] ?? 1000,
  values.first ?? 1,
  values.threads ?? availableParallelism(),
].map(Number);
if (![histories, first, threads].every((number) => number >= 1) || (values.without && !WITHOUT[values.without])) {
  console.error(USAGE);
  process.exit(2);
}

const started = performance.now();
const seeds = Array.from({ length: histories }, (_, at) => first + at);
const onResult = ({ seed, job, failure }) =>
  failure && console.log(`Seed ${seed} (${job}): ${failure.detail.slice(0, 500)}`);
const results = await playHistories(seeds, { ...values, onResult, threads: Math.min(threads, histories) });
const failed = results.filter(({ failure }) => failure);

const counts = {};
for (const result of results) addReasons(counts, result.counts);
console.log('What happened:', Object.fromEntries(Object.entries(counts).sort()));
const errors = results.flatMap(({ errors }) => errors.map((message) => message.replace(/\S*\d\S*/g, '…')));
console.log('Errors that stages threw, and were retried after:');
for (const [message, all] of groupBy(errors, String)) console.log(`  ${all.length} × ${message}`);
const most = (kind) => results.reduce((sofar, { hops }) => Math.max(sofar, hops[kind]), 0);
console.log(`Longest chain: ${most('stages')} calls, or ${most('all')} with dead letters`);
for (const [rule, all] of groupBy(failed, ({ failure }) => failure.rule)) console.log(`${all.length} × ${rule}`);
const seconds = Math.round((performance.now() - started) / 1000);
console.log(`\n${failed.length} of ${results.length} histories failed, in ${seconds} s.`);
if (failed.length > 0) console.log(`See one with: npm run simulate -- 1 --first ${failed[0].seed} --trace`);
process.exitCode = failed.length > 0 || results.length < histories ? 1 : 0;
