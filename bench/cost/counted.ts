import { price, UNITS } from '../../lib/aws/cost/prices.ts';
import type { RunRequest } from '../../lib/contracts/request.ts';
import { addDays } from '../../lib/formats/text/day.ts';
import { positionChunks, QUAKE_OPTIONS } from '../../lib/samples/tsunami-alert.ts';
import { countedRun } from '../../scripts/local-stack/counted-run.ts';
import type { Layer } from '../../scripts/local-stack/servers.ts';
import { type LocalStack, startStack } from '../../scripts/local-stack/stack.ts';
import { ROWS } from '../data/gdelt.ts';
import { articleFiles, FIRST_DAY, type File, feedFiles, serve } from './feeds.ts';
import { dollars, whole } from './figures.ts';

const HEADINGS = [
  '',
  'Files',
  ...UNITS,
  'MB sent to the table',
  'MB under store/',
  'MB of tables',
  'Cost without Lambda time',
];

/** Downloads from loopback, each on a new stack. */
export async function countedFeeds(days: number): Promise<string[][]> {
  const events = await feedFiles('export', days);
  const day = events.slice(0, 96);
  return sideBySide([
    await downloaded('country-tone, items', day, { layout: 'items' }),
    await downloaded('country-tone, packed', events, { layout: 'packed', to: addDays(FIRST_DAY, days - 1) }),
    await downloaded('events', day, { job: 'events' }),
    await downloaded('mentions', await feedFiles('mentions', 1), { job: 'mentions' }),
    ...(ROWS === 'real' ? [await downloaded('articles', await articleFiles(2), { job: 'articles' })] : []),
  ]);
}

/** `tsunami-alert` on one file of each size, in GiB. */
export async function countedQuakes(sizes: readonly number[]): Promise<string[][]> {
  // Enough phones that hardly any is met twice in a piece, which is the case that stores most.
  const piece = Buffer.concat([...positionChunks({ seed: 1, rows: 1_100_000, phones: 30_000_000 })]);
  const columns = [];
  for (const gibibytes of sizes) {
    const stack = await startStack({ concurrency: 1 });
    stack.layers.unshift(repeating('positions.csv', piece, Math.round((gibibytes * 2 ** 30) / piece.length)));
    const inputs = [stack.lake.addressOf('incoming/positions.csv')];
    const request = { job: 'tsunami-alert', inputs, options: QUAKE_OPTIONS };
    columns.push(await column(`${gibibytes} GiB`, stack, request).finally(stack.stop));
  }
  return sideBySide(columns);
}

/** Serves an object that is `bytes` many times over, without holding it. */
function repeating(name: string, bytes: Buffer, times: number): Layer {
  const size = bytes.length * times;
  const twice = Buffer.concat([bytes, bytes]);
  return async (call, next) => {
    if (!call.url.includes(name)) return next(call);
    if (call.method === 'HEAD') return { status: 200, headers: { etag: '"repeated"', 'content-length': `${size}` } };
    const [start = 0, last = 0] = (call.headers.range?.match(/\d+/g) ?? []).map(Number);
    const end = Math.min(size, last + 1);
    const body = twice.subarray(start % bytes.length).subarray(0, end - start);
    return { status: 206, headers: { etag: '"repeated"', 'content-range': `bytes ${start}-${end - 1}/${size}` }, body };
  };
}

async function downloaded(title: string, files: readonly File[], asked: RunRequest): Promise<string[]> {
  const gdelt = await serve(files);
  const stack = await startStack({ parameters: { AllowedHosts: gdelt.host }, concurrency: 1 });
  const request = { from: FIRST_DAY, to: FIRST_DAY, source: gdelt.url, ...asked };
  return column(title, stack, request).finally(() => Promise.all([stack.stop(), gdelt.close()]));
}

async function column(title: string, stack: LocalStack, request: RunRequest): Promise<string[]> {
  let tableBytes = 0;
  stack.layers.unshift((call, next) => {
    if (call.operation === 'BatchWriteItem') tableBytes += call.body.length;
    return next(call);
  });
  const { predicted, report } = await countedRun(stack, request);
  const { usage = {}, files, status } = report;
  if (status !== 'complete') throw new Error(`The run is ${status}: ${report.error ?? report.problems[0]?.reason}`);
  const both = (show: (counts: Record<string, number>) => string) => `${show(usage)} (${show(predicted)})`;
  const bytesUnder = async (prefix: string) => (await stack.lake.list(prefix)).reduce((sum, { size }) => sum + size, 0);
  return [
    title,
    whole(files.loaded),
    ...UNITS.map((unit) => both((counts) => whole(counts[unit] ?? 0))),
    ...[tableBytes, await bytesUnder('store/'), await bytesUnder('tables/')].map((bytes) => (bytes / 1e6).toFixed(2)),
    both((counts) => dollars(price({ ...counts, lambda_gb_ms: 0 }))),
  ];
}

function sideBySide(columns: readonly string[][]): string[][] {
  return HEADINGS.map((heading, row) => [heading, ...columns.map((cells) => cells[row] ?? '')]);
}
