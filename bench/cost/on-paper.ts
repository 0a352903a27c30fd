import { FUNCTIONS, millisecondsOf, predictUsage, workloadOf } from '../../lib/aws/cost/estimate.ts';
import { MONTHLY_PRICES, PRICES, price } from '../../lib/aws/cost/prices.ts';
import type { InputFile } from '../../lib/contracts/files.ts';
import { daysBetween } from '../../lib/formats/text/day.ts';
import quakeJob from '../../lib/jobs/tsunami-alert/job.ts';
import { bucketsFor } from '../../lib/pipeline/stages/pieces.ts';
import type { Preview } from '../../lib/pipeline/stages/preview.ts';
import { QUAKE_OPTIONS } from '../../lib/samples/tsunami-alert.ts';
import { functionsOf } from '../../scripts/local-stack/functions.ts';
import { readTemplate } from '../../scripts/local-stack/template.ts';
import { dollars, duration, whole } from './figures.ts';

/** A zip of the median 1,400 events, and a GKG zip of a day that has 1.2 GB in both feeds. */
const ZIP_BYTES = {
  export: { english: 94_000, translation: 118_000 },
  gkg: { english: 6_250_000, translation: 6_250_000 },
};
const GB = 2 ** 30;
/** What DynamoDB adds to each item for its storage bill, and about what a file's entry in the ledger holds. */
const INDEX_BYTES = 100;
const ENTRY_BYTES = 500;
const MONTH_MINUTES = 30 * 24 * 60;

/** SQS's pollers start at 5 calls at once and add 300 a minute. A new table takes 4,000 write units a second. */
const RAMP = { start: 5, perSecond: 5 };
const WRITES_A_SECOND = 4000;
/** `MapConcurrency` and `ReduceConcurrency`. */
const CONCURRENCIES = [
  [FUNCTIONS.map.concurrency, FUNCTIONS.reduce.concurrency],
  [16, 8],
  [500, 32],
] as const;

function previewOf(
  job: string,
  toRead: InputFile[],
  rest: Pick<Preview, 'request' | 'mode'> & Partial<Preview>,
): Preview {
  const counts = { listed: toRead.length, downloads: 0, unchanged: 0, bytes: 0, buckets: 1, badLineCount: 0 };
  return { job, dataset: job, formats: ['parquet'], layout: 'packed', toRead, badLines: [], ...counts, ...rest };
}

/** Both feeds' files of some days. */
export function previewOfDays(
  job: string,
  from: string,
  to: string,
  { layout = 'packed', keepRaw }: Preview['request'] = {},
) {
  const kind = job === 'articles' ? 'gkg' : 'export';
  const [address, transient] = ['https://gdelt.invalid/file.zip', kind === 'gkg' || keepRaw === 'no'];
  const toRead = daysBetween(from, to).flatMap((day) =>
    Object.entries(ZIP_BYTES[kind]).flatMap(([feed, size]) =>
      Array.from({ length: 24 }, (_, hour): InputFile[] => {
        const id = `${day.replaceAll('-', '')}${String(hour).padStart(2, '0')}`;
        return Array(4).fill({ address, size, transient, slot: { id, day, feed, kind, perDay: 96 } });
      }).flat(),
    ),
  );
  const stored = layout === 'items' ? layout : 'packed';
  return previewOf(job, toRead, {
    request: { from, to },
    mode: 'accumulate',
    layout: stored,
    downloads: toRead.length,
  });
}

export function previewOfQuake(gibibytes: number): Preview {
  const toRead = [{ address: 's3://bucket/positions.csv', size: gibibytes * GB }];
  const buckets = bucketsFor(toRead, quakeJob.configure(QUAKE_OPTIONS));
  return previewOf(quakeJob.name, toRead, { request: { inputs: ['s3://bucket/'] }, mode: 'snapshot', buckets });
}

export function runsOnPaper(): string[][] {
  const [day, month, year] = [
    ['2024-01-01', '2024-01-01'],
    ['2024-01-01', '2024-01-31'],
    ['2023-01-01', '2023-12-31'],
  ] as const;
  const tone = 'country-tone';
  return [
    [
      'Run',
      'Maps',
      'Write units',
      'Cost',
      'Storage, a month',
      ...CONCURRENCIES.map((both) => `Time at ${both.join(' and ')}`),
    ],
    rowOf(`${tone}, a day, items`, previewOfDays(tone, ...day, { layout: 'items' })),
    rowOf(`${tone}, a day`, previewOfDays(tone, ...day)),
    rowOf(`${tone}, a month`, previewOfDays(tone, ...month)),
    rowOf(`${tone}, a month, --keep-raw no`, previewOfDays(tone, ...month, { keepRaw: 'no' })),
    rowOf(`${tone}, a year`, previewOfDays(tone, ...year)),
    rowOf(`${tone}, the archive to 2026-12-19`, previewOfDays(tone, '2015-02-18', '2026-12-19')),
    rowOf('articles, a month', previewOfDays('articles', ...month)),
    rowOf('articles, a year', previewOfDays('articles', ...year)),
    ...[1, 10, 100].map((size) => rowOf(`tsunami-alert, ${size} GiB`, previewOfQuake(size))),
  ];
}

function rowOf(name: string, preview: Preview): string[] {
  const [usage, workload] = [predictUsage(preview), workloadOf(preview)];
  const times = millisecondsOf(preview, workload);
  const wait = ([maps, reduces]: readonly [number, number]) => {
    const mapping = rampedSeconds(times.map / 1000, Math.min(maps, workload.maps));
    const reducing = rampedSeconds(times.reduce / 1000, Math.min(reduces, workload.reduces));
    return duration(times.plan / 1000 + Math.max(mapping, usage.write_units / WRITES_A_SECOND) + reducing);
  };
  const tableBytes = workload.itemBytes + workload.maps * ENTRY_BYTES + (workload.maps + workload.items) * INDEX_BYTES;
  const bucketBytes = workload.kept + workload.spilledBytes + workload.published;
  const stored =
    (tableBytes / GB) * (MONTHLY_PRICES.table_gb + MONTHLY_PRICES.backup_gb) +
    (bucketBytes / GB) * MONTHLY_PRICES.bucket_gb;
  const storage = preview.mode === 'accumulate' ? dollars(stored) : '';
  return [
    name,
    whole(workload.maps),
    whole(usage.write_units),
    dollars(price(usage)),
    storage,
    ...CONCURRENCIES.map(wait),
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
