import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from './contracts/errors.ts';
import type { Lake, Services } from './contracts/ports.ts';
import type { Report } from './contracts/report.ts';
import type { RunRequest } from './contracts/request.ts';
import { diskSources } from './local/disk-sources.ts';
import { openLocal } from './local/open-local.ts';
import { recover } from './local/recover.ts';
import { type LocalRun, runLocally } from './local/run-locally.ts';
import { readReport } from './pipeline/report/report-files.ts';
import { progressOf } from './pipeline/state/progress.ts';

const FOLLOW_EVERY_MS = 1000;

export interface PlaceOptions {
  /** A local lake's folder. Default: `./lake`. */
  lake?: string;
  /** The name of a deployed stack, instead. */
  stack?: string;
}

export type RunSettings = Omit<LocalRun, 'folder'> & { onStart?(run: string): void };

/** Where a lake is and its runs happen: on this machine, or on a deployed stack. */
export interface Place {
  services: Services;
  /** Only of a local lake. */
  folder?: string;
  run(request: RunRequest): Promise<Report>;
  /** Gives runs whose process has died their reports. A stack's sweeper does that by itself. */
  recover(): Promise<void>;
}

export async function openPlace({ lake, stack }: PlaceOptions, settings: RunSettings = {}): Promise<Place> {
  if (stack === undefined) return localPlace(resolve(lake ?? 'lake'), settings);
  if (lake !== undefined) throw new UsageError('Give either --lake or --stack, not both.');
  if (settings.ownJob || settings.job) {
    throw new UsageError(
      'A stack runs the jobs that it was deployed with. Add yours to the registry and deploy again.',
    );
  }
  const { services, start } = await (await import('./aws/stack.ts')).openStack(stack, diskSources());
  return {
    services,
    run: async (request) => follow(await start(request), services, settings),
    recover: async () => {},
  };
}

export async function openLake(options: PlaceOptions): Promise<{ lake: Lake; folder?: string }> {
  const { services, folder } = await openPlace(options);
  return { lake: services.lake, folder };
}

function localPlace(folder: string, { onStart, ...settings }: RunSettings): Place {
  const services = openLocal(folder, settings);
  return {
    services,
    folder,
    run: (request) => runLocally(request, { ...settings, folder }),
    recover: () => recover(folder, services),
  };
}

async function follow(run: string, services: Services, { onStart, onProgress }: RunSettings): Promise<Report> {
  onStart?.(run);
  for (;;) {
    const report = await readReport(services.lake, run);
    if (report) return report;
    onProgress?.(await progressOf(run, services));
    await sleep(FOLLOW_EVERY_MS);
  }
}
