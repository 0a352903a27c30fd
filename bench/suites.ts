import { join } from 'node:path';
import { QUAKE_OPTIONS } from '../lib/samples/tsunami-alert.ts';
import {
  baseline,
  type Contender,
  duckdb,
  emptyScript,
  fanlake,
  fanlakeCommand,
  floor,
  installPolars,
  pyspark,
  startSlowFeed,
  waiting,
  withAndWithoutUnzip,
} from './contenders.ts';
import { month, unzipped, weekWithMentions } from './data/gdelt.ts';
import { sales } from './data/sales.ts';
import { activityExports, log, positions } from './data/text.ts';
import { ROW_SUITES } from './row-suites.ts';

/** The first contender is fanlake. Times are also given as a multiple of that of the contender named `base`. */
export interface Suite {
  title: string;
  base: RegExp;
  contenders(): Promise<Contender[]>;
}

const QUAKE = Object.entries(QUAKE_OPTIONS).map(([flag, value]) => `--${flag}=${value}`);

const mainJob = async (name = 'fanlake') => fanlake(name, 'country-tone', [await month()]);

/** Four days of files, after as many earlier slots in the list. */
async function slowFeed(earlierSlots: number): Promise<{ source: string; days: string[] }> {
  const source = await startSlowFeed({ zips: await month(), files: 384, delayMs: 100, earlierSlots });
  return { source, days: ['--from=2024-01-01', '--to=2024-01-04', '--feed=english', `--source=${source}`] };
}

export const SUITES: Record<string, Suite> = {
  month: {
    title: 'country-tone on a month: 2,976 zips, 4.19M rows',
    base: /^Floor/,
    async contenders() {
      const zips = await month();
      const plain = await unzipped(zips);
      return [
        await mainJob(),
        ...baseline('country-tone', [zips]),
        floor(zips),
        ...withAndWithoutUnzip((folder) => duckdb(['gdelt', 'country-tone'], folder), zips, plain),
        ...withAndWithoutUnzip(await installPolars(), zips, plain),
      ];
    },
  },
  rerun: {
    title: 'The month again, with nothing new',
    base: /^First/,
    async contenders() {
      const first = await mainJob('First run');
      return [first, { ...first, name: 'Rerun', preparation: first.commands('')[0] }];
    },
  },
  feed: {
    title: 'country-tone on 384 zips from a server that takes 100 ms to answer',
    base: /^Waiting/,
    async contenders() {
      const { source, days } = await slowFeed(0);
      const onOneThread = fanlake('fanlake, one worker', 'country-tone', [...days, '--workers=1']);
      return [fanlake('fanlake', 'country-tone', days), onOneThread, waiting(source)];
    },
  },
  lists: {
    title: 'The same with a list of 1.1M lines, and again with nothing new',
    base: /^First/,
    async contenders() {
      const first = fanlake('First run', 'country-tone', (await slowFeed(370_000)).days);
      return [first, { ...first, name: 'Rerun', preparation: first.commands('')[0] }];
    },
  },
  help: {
    title: 'Start-up',
    base: /^Node/,
    contenders: async () => [{ name: 'fanlake --help', commands: () => [fanlakeCommand('--help')] }, emptyScript()],
  },
  'ten-months': {
    title: 'country-tone on ten months: 29,760 zips, 41.9M rows',
    base: /^One/,
    async contenders() {
      const months: string[] = [];
      for (let index = 0; index < 10; index++) months.push(await month(index));
      return [await mainJob('One month'), fanlake('Ten months', 'country-tone', months)];
    },
  },
  events: gdeltSuite('events', 'the month', month),
  ...ROW_SUITES,
  'sector-trends': gdeltSuite('sector-trends', 'a week: 1,344 zips, 0.95M events, 3.0M mentions', weekWithMentions),
  'tsunami-alert': scalingSuite('tsunami-alert', '2 GB of positions', positions, QUAKE),
  'crawler-logs': scalingSuite('crawler-logs', 'a log of 1.1 GB, 9.7M lines', log, []),
  'user-activity': {
    title: 'user-activity on 1M sessions in four files',
    base: /^DuckDB/,
    async contenders() {
      const folder = await activityExports();
      return [fanlake('fanlake', 'user-activity', [folder]), duckdb(['user-activity'], folder)];
    },
  },
  'own-job': {
    title: "An own job's group-by on 1 GB of CSV, 17.5M rows",
    base: /^DuckDB/,
    async contenders() {
      const folder = await sales(1);
      return [
        fanlake('fanlake', join(import.meta.dirname, 'peers/own-job.mjs'), [folder]),
        duckdb(['own-job'], folder),
      ];
    },
  },
  spark: {
    title: 'country-tone on the month, beside PySpark',
    base: /^fanlake/,
    contenders: async () => [await mainJob(), await pyspark(await month())],
  },
};

function gdeltSuite(job: string, input: string, make: () => Promise<string>): Suite {
  return {
    title: `${job} on ${input}`,
    base: /already unzipped/,
    async contenders() {
      const zips = await make();
      const peers = withAndWithoutUnzip((folder) => duckdb(['gdelt', job], folder), zips, await unzipped(zips));
      return [fanlake('fanlake', job, [zips]), ...baseline(job, [zips]), ...peers];
    },
  };
}

function scalingSuite(job: string, input: string, make: (scale: number) => Promise<string>, flags: string[]): Suite {
  return {
    title: `${job} on ${input}`,
    base: /^DuckDB/,
    contenders: async () => [
      fanlake('fanlake', job, [await make(1), ...flags]),
      duckdb([job], await make(1)),
      fanlake('fanlake, a tenth of the input', job, [await make(0.1), ...flags]),
    ],
  };
}
