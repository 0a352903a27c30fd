import { FUNCTIONS, millisecondsOf, predictUsage } from '../../lib/aws/cost/estimate.ts';
import { MONTHLY_PRICES, PRICES, price } from '../../lib/aws/cost/prices.ts';
import { workloadOf } from '../../lib/aws/cost/workload.ts';
import { daysBetween } from '../../lib/formats/text/day.ts';
import type { Preview } from '../../lib/pipeline/stages/preview.ts';
import { functionsOf } from '../../scripts/local-stack/functions.ts';
import { readTemplate } from '../../scripts/local-stack/template.ts';
import { dollars, duration, whole } from './figures.ts';

/** A zip of 1,400 rows, which is the median, in either feed. */
const ZIP_BYTES = { english: 94_000, translation: 118_000 };
const GB = 2 ** 30;
/** What DynamoDB adds to each item for its storage bill, and about what a file's entry in the ledger holds. */
const INDEX_BYTES = 100;
const ENTRY_BYTES = 400;
const MONTH_MINUTES = 30 * 24 * 60;

/** SQS's pollers start at 5 calls at once and add 300 a minute. A new table takes 4,000 write units a second. */
const RAMP = { start: 5, perSecond: 5 };
const WRITES_A_SECOND = 4000;
const RAISED_CONCURRENCY = 500;

export function previewOfDays(from: string, to: string, layout: Preview['layout']): Preview {
  const toRead = daysBetween(from, to).flatMap((day) =>
    Object.entries(ZIP_BYTES).flatMap(([feed, size]) =>
      Array(96).fill({ address: 'export.CSV.zip', size, slot: { id: day, day, feed, kind: 'export', perDay: 96 } }),
    ),
  );
  const [job, listed] = ['country-tone', toRead.length];
  const counts = { listed, downloads: listed, unchanged: 0, bytes: 0, buckets: 1, badLines: [], badLineCount: 0 };
  return {
    request: { from, to },
    job,
    dataset: job,
    mode: 'accumulate',
    formats: ['parquet'],
    layout,
    toRead,
    ...counts,
  };
}

export function runsOnPaper(): string[][] {
  const row = (name: string, preview: Preview) => {
    const [usage, workload] = [predictUsage(preview), workloadOf(preview)];
    const times = millisecondsOf(preview, workload);
    const wait = (mapsAtOnce: number) => {
      const [calls, writes] = [rampedSeconds(times.map / 1000, mapsAtOnce), usage.write_units / WRITES_A_SECOND];
      const seconds =
        times.plan / 1000 + Math.max(calls, writes) + rampedSeconds(times.reduce / 1000, FUNCTIONS.reduce.concurrency);
      const isRamping = RAMP.start + RAMP.perSecond * calls < mapsAtOnce;
      const limit = writes > calls ? 'table writes' : isRamping ? "SQS's ramp" : 'MapConcurrency';
      return `${duration(seconds)}, ${limit}`;
    };
    const items = workload.maps + (preview.layout === 'items' ? workload.units : workload.touches);
    const tableBytes = workload.itemBytes + workload.maps * ENTRY_BYTES + items * INDEX_BYTES;
    const stored = (tableBytes / GB) * MONTHLY_PRICES.table_gb + (workload.fetched / GB) * MONTHLY_PRICES.bucket_gb;
    return [
      name,
      whole(preview.listed),
      dollars(price(usage)),
      dollars(stored),
      wait(FUNCTIONS.map.concurrency),
      wait(RAISED_CONCURRENCY),
    ];
  };
  return [
    [
      'Run',
      'Files',
      'Cost',
      'Then each month',
      'Time, and what limits the maps',
      `With MapConcurrency ${RAISED_CONCURRENCY}`,
    ],
    row('A day, items', previewOfDays('2024-01-01', '2024-01-01', 'items')),
    row('A day, packed', previewOfDays('2024-01-01', '2024-01-01', 'packed')),
    row('A month, packed', previewOfDays('2024-01-01', '2024-01-31', 'packed')),
    row('A year, packed', previewOfDays('2023-01-01', '2023-12-31', 'packed')),
    row('The archive to 2026-12-19, packed', previewOfDays('2015-02-18', '2026-12-19', 'packed')),
  ];
}

/** How long `work` seconds of calls take, while the calls at once grow to `most`. */
function rampedSeconds(work: number, most: number): number {
  let seconds = 0;
  for (let done = 0; done < work; seconds++) done += Math.min(most, RAMP.start + RAMP.perSecond * seconds);
  return seconds;
}

export function idleMonth(): string[][] {
  const template = readTemplate('');
  const queues = functionsOf(template).filter(({ Events }) => Object.values(Events).some(({ Type }) => Type === 'SQS'));
  const alarms = template.resources('AWS::CloudWatch::Alarm').size;
  // Five pollers a queue, each of which waits 20 seconds for a message.
  const polls = queues.length * 5 * 3 * MONTH_MINUTES;
  const sweeps = MONTH_MINUTES / 15;
  const parts: [string, number][] = [
    [`${whole(polls)} empty polls of ${queues.length} queues`, polls * PRICES.sqs_requests],
    [`${alarms} alarms`, alarms * MONTHLY_PRICES.alarm],
    [
      `${whole(sweeps)} sweeps of 0.6 s`,
      sweeps * price({ lambda_calls: 1, lambda_gb_ms: 600, read_units: 1, log_bytes: 340 }),
    ],
  ];
  parts.push(['All', parts.reduce((sum, [, cost]) => sum + cost, 0)]);
  return [['What', 'Cost'], ...parts.map(([what, cost]) => [what, dollars(cost)])];
}
