import { isAbsolute, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from './contracts/errors.ts';
import type { Lake, Services } from './contracts/ports.ts';
import type { Report } from './contracts/report.ts';
import type { Site } from './datasets/site.ts';
import { diskSources } from './local/disk-sources.ts';
import { jobLoader } from './local/load-job.ts';
import { openLocal } from './local/open-local.ts';
import { recover } from './local/recover.ts';
import { type LocalRun, runLocally } from './local/run-locally.ts';
import { readReport, runName } from './pipeline/report/report-files.ts';
import { startRun } from './pipeline/stages/plan.ts';
import { progressOf } from './pipeline/state/progress.ts';

/** Each look at a stack's run is billed, so they get rarer as the run gets longer. */
const FOLLOW_MS = { first: 1000, most: 10_000, growth: 1.05 };
const WAIT_MS = 250;

export interface PlaceOptions {
  /** A local lake's folder. Default: `./lake`. Commands that only read also take `s3://bucket[/prefix]`. */
  lake?: string;
  /** The name of a deployed stack, instead. */
  stack?: string;
}

export type RunSettings = Omit<LocalRun, 'folder'> & {
  onStart?(run: string): void;
  /** Called, again and again, while other runs hold up an operation on a dataset. */
  onWait?(runs: readonly string[]): void;
};

/** Where a lake is and its runs happen: on this machine, or on a deployed stack. */
export interface Place extends Site {
  /** Only of a local lake. */
  folder?: string;
}

export async function openPlace({ lake, stack }: PlaceOptions, settings: RunSettings = {}): Promise<Place> {
  if (stack !== undefined && lake !== undefined) throw new UsageError('Give either --lake or --stack, not both.');
  if (lake !== undefined && isRemote(lake)) {
    throw new UsageError(
      `--lake ${lake} is no folder on this machine, and this command needs the lake's ledger. Name the stack that owns the bucket with --stack NAME. Queries, the dashboard, exports, status and dataset list can read --lake s3://bucket.`,
    );
  }
  const place = stack === undefined ? localPlace(resolve(lake ?? 'lake'), settings) : await stackPlace(stack, settings);
  return { ...place, run: async (request) => erasingEarlier(await place.run(request), place) };
}

/** For commands that only read. Of a bucket alone there is no `place`. */
export async function openLake(options: PlaceOptions): Promise<{ lake: Lake; folder?: string; place?: Place }> {
  if (options.stack === undefined && /^s3[an]?:\/\//i.test(options.lake ?? '')) {
    const { openS3Lake } = await import('./aws/open-s3-lake.ts');
    return { lake: await openS3Lake(options.lake?.replace(/^\w+/, 's3') ?? '') };
  }
  const place = await openPlace(options);
  return { lake: place.services.lake, folder: place.folder, place };
}

function isRemote(lake: string): boolean {
  return /^(?:[a-z][a-z\d+.-]+:\/\/|s3:)/i.test(lake);
}

function localPlace(folder: string, { onStart, onWait, ...settings }: RunSettings): Place {
  const services = openLocal(folder, settings);
  const { job } = settings;
  return {
    services: job ? { ...services, loadJob: async () => job } : services,
    folder,
    run: (request) => runLocally(request, { ...settings, folder }),
    launch(preparation, listing) {
      const steps = { prepare: async () => preparation, listFiles: async () => listing };
      return runLocally(preparation.request, { ...settings, folder, steps });
    },
    recover: () => recover(folder, services),
    waitFor: waiter(onWait, WAIT_MS),
    compact: () => services.store.compact(),
  };
}

async function stackPlace(name: string, settings: RunSettings): Promise<Place> {
  if (settings.job)
    throw new UsageError('A stack runs the jobs that it was deployed with. Build yours in with fanlake bundle.');
  const { services, start, canSend } = await (await import('./aws/stack.ts')).openStack(
    name,
    diskSources(),
    jobLoader(settings.ownJob),
  );
  return {
    services,
    run: async (request) => follow(await start(request), services, settings),
    async launch(preparation, listing) {
      const run = runName(services.now(), services.uniqueToken().slice(-6));
      const begin = (ports: Services) => startRun(run, preparation, listing, ports.now(), ports);
      // The stack's functions cannot reach this machine's files.
      const needsDisk = listing.files.some((file) => isAbsolute(file.address) && !('forget' in file));
      if (canSend && !needsDisk) await begin(services);
      else await (await import('./pipeline/stages/perform-all.ts')).performAll(begin, services);
      return follow(run, services, settings);
    },
    recover: async () => {},
    waitFor: waiter(settings.onWait, FOLLOW_MS.first),
  };
}

function waiter(onWait: RunSettings['onWait'], ms: number): Site['waitFor'] {
  return (runs) => {
    onWait?.(runs);
    return sleep(ms);
  };
}

/** Waits for a run's report. */
export async function follow(run: string, services: Services, { onStart, onProgress }: RunSettings): Promise<Report> {
  onStart?.(run);
  for (let ms = FOLLOW_MS.first; ; ms = Math.min(FOLLOW_MS.most, ms * FOLLOW_MS.growth)) {
    const report = await readReport(services.lake, run);
    if (report) return report;
    onProgress?.(await progressOf(run, services));
    await sleep(ms);
  }
}

async function erasingEarlier(report: Report, place: Place): Promise<Report> {
  const { job = report.job, options = {} } = report.request;
  // Even a run that failed may have stored a dropped column that its reducers needed.
  if (report.files.listed === 0 || Object.keys(options).length === 0) return report;
  if ((await place.services.loadJob(job)).configure(options).erasesEarlier) {
    await (await import('./datasets/drop.ts')).eraseEarlier(report.dataset, report.run, place);
  }
  return report;
}
