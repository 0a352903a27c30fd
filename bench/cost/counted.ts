import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { price, UNITS } from '../../lib/aws/cost/prices.ts';
import type { RunRequest } from '../../lib/contracts/request.ts';
import { addDays } from '../../lib/formats/text/day.ts';
import { countedRun } from '../../scripts/local-stack/counted-run.ts';
import { type LocalStack, startStack } from '../../scripts/local-stack/stack.ts';
import { month, REAL_FILES, ROWS } from '../data/gdelt.ts';
import { dollars, whole } from './figures.ts';

const FIRST_DAY = '2024-01-01';

type Server = { host: string; url: string; close(): Promise<void> };

/** A day as items and `days` as packed blocks, both downloaded from loopback, and the real files. Each on a new stack. */
export async function countedRuns(days: number): Promise<string[][]> {
  const columns = [
    ['', 'Files', ...UNITS, 'Write units a file', 'Cost without Lambda time', 'Cost'],
    await downloaded(1, 'items'),
    await downloaded(days, 'packed'),
    ...(ROWS === 'real' ? [await realFiles()] : []),
  ];
  return (columns[0] ?? []).map((_, row) => columns.map((cells) => cells[row] ?? ''));
}

async function downloaded(days: number, layout: 'items' | 'packed'): Promise<string[]> {
  const gdelt = await serveBothFeeds(days);
  const stack = await startStack({ parameters: { AllowedHosts: gdelt.host }, concurrency: 1 });
  const request = { from: FIRST_DAY, to: addDays(FIRST_DAY, days - 1), source: gdelt.url, layout };
  const title = `${days} ${days === 1 ? 'day' : 'days'}, ${layout}`;
  return column(title, stack, request).finally(() => Promise.all([stack.stop(), gdelt.close()]));
}

async function realFiles(): Promise<string[]> {
  const stack = await startStack({ concurrency: 1 });
  for (const name of readdirSync(REAL_FILES))
    await stack.lake.write(`incoming/${name}`, [readFileSync(join(REAL_FILES, name))]);
  const inputs = [stack.lake.addressOf('incoming/')];
  return column('The real files from S3, packed', stack, { inputs, layout: 'packed' }).finally(stack.stop);
}

async function column(title: string, stack: LocalStack, request: RunRequest): Promise<string[]> {
  const { predicted, report } = await countedRun(stack, request);
  const { usage = {}, files, status } = report;
  if (status !== 'complete') throw new Error(`The run is ${status}: ${report.error ?? report.problems[0]?.reason}`);
  const both = (show: (counts: Record<string, number>) => string) => `${show(usage)} (${show(predicted)})`;
  return [
    title,
    whole(files.loaded),
    ...UNITS.map((unit) => both((counts) => whole(counts[unit] ?? 0))),
    both(({ write_units = 0 }) => (write_units / files.loaded).toFixed(1)),
    both((counts) => dollars(price({ ...counts, lambda_gb_ms: 0 }))),
    both((counts) => dollars(price(counts))),
  ];
}

/** The translated feed gets the English feed's files under its own names. */
async function serveBothFeeds(days: number): Promise<Server> {
  const folder = await month();
  const files = readdirSync(folder)
    .sort()
    .slice(0, days * 96)
    .flatMap((name) => {
      const bytes = readFileSync(join(folder, name));
      return [name, name.replace('.export', '.translation.export')].map((listed) => ({ name: listed, bytes }));
    });
  // By a computed path, since the tests' own code is not typed.
  const { startGdeltServer } = await import(new URL('../../test/support/gdelt-server.ts', import.meta.url).href);
  return startGdeltServer(files);
}
