import { expect, test } from 'vitest';
import { previewOfDays, previewOfQuake } from '../../bench/cost/on-paper.ts';
import { FUNCTIONS, predictUsage, price } from '../../lib/aws/cost/estimate.ts';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { syntheticEvents } from '../../lib/samples/gdelt/rows.ts';
import { positionChunks, QUAKE_OPTIONS } from '../../lib/samples/tsunami-alert.ts';
import { countedRun, usageSeen } from '../../scripts/local-stack/counted-run.ts';
import { putFiles, useStack } from './harness.ts';
import { COUNTED, expectWithin } from './usage.ts';

const use = useStack();

function syntheticFiles() {
  const random = seededRandom(1);
  return Array.from({ length: 12 }, (_, hour) => ({
    name: `20240301${String(hour).padStart(2, '0')}0000.export.CSV`,
    bytes: syntheticEvents(random, { time: Date.UTC(2024, 2, 1, hour), firstId: hour * 2000, rows: 1400, progress: 0 }),
  }));
}

test('a report shows what the servers saw', async () => {
  const inputs = [await putFiles(use.lake, 'seen', syntheticFiles())];
  // The function that follows the report comes too late to be in it.
  const drain = usageSeen(use.stack, (id) => id !== 'EndedFunction');
  const { report } = await countedRun(use.stack, { name: 'seen', inputs });
  const seen = drain();
  seen.log_bytes += use.logs.join('\n').length;
  // What each instance does after its last mark is left out, which shows only in a run as small as this.
  expectWithin(0.2, report.usage, seen);
  expectWithin(0.02, report.usage, seen, ['write_units', 'lambda_calls']);
  expect(report.usage.lambda_gb_ms).toBeGreaterThan(0);
  expect(report.estimated_cost_usd).toBe(price(report.usage));
});

test('a dry run predicts the requests and the cost of a backfill of synthetic files within 25%', async () => {
  const inputs = [await putFiles(use.lake, 'synthetic', syntheticFiles())];
  const { predicted, report } = await countedRun(use.stack, { name: 'synthetic', inputs, layout: 'packed' });
  // Synthetic rows have more pairs than the real ones that the prediction is fitted to, so write units are left out.
  const priced = (usage) => ({ ...usage, cost: price({ ...usage, lambda_gb_ms: 0 }) });
  const units = COUNTED.filter((unit) => unit !== 'write_units');
  expectWithin(0.25, priced(predicted), priced(report.usage), [...units, 'cost']);
});

test.each([
  ['country-tone', {}, 0.125],
  ['country-tone', { keepRaw: 'no' }, 0.1],
  ['articles', {}, 0.5],
])('a month of %s, both feeds, with %j is estimated at $%d or less', (job, request, dollars) => {
  const preview = previewOfDays(job, '2024-01-01', '2024-01-31', request);
  expect(preview.listed).toBe(5952);
  expect(price(predictUsage(preview))).toBeLessThanOrEqual(dollars);
});

test("a big snapshot's requests are predicted to grow in line with its input", () => {
  const [ten, hundred] = [10, 100].map((gibibytes) => predictUsage(previewOfQuake(gibibytes)));
  for (const unit of COUNTED) expect(hundred[unit] / ten[unit], unit).toBeLessThanOrEqual(10.1);
});

test('a dry run predicts the requests of a snapshot that spills', async () => {
  const bytes = Buffer.concat([...positionChunks({ seed: 1, rows: 100_000, phones: 30_000_000 })]);
  const inputs = [await putFiles(use.lake, 'phones', [{ name: 'positions.csv', bytes }])];
  const { predicted, report } = await countedRun(use.stack, { job: 'tsunami-alert', inputs, options: QUAKE_OPTIONS });
  expectWithin(0.3, predicted, report.usage);
});

test("predictions use the template's memory and concurrency", () => {
  for (const [name, { gigabytes, concurrency }] of Object.entries(FUNCTIONS)) {
    const { MemorySize, Events } = use.stack.functions.find((lambda) => lambda.name === name);
    const most = Events.Tasks?.Properties.ScalingConfig.MaximumConcurrency ?? 1;
    expect([MemorySize / 1024, Number(most)]).toEqual([gigabytes, concurrency]);
  }
});
