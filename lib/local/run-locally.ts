import { availableParallelism } from 'node:os';
import { messageOf, RunError, UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';
import type { Services } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import { abandon } from '../pipeline/recovery/abandon.ts';
import { giveUp } from '../pipeline/recovery/give-up.ts';
import { reportRefusal } from '../pipeline/report/refusal.ts';
import { readReport, runName } from '../pipeline/report/report-files.ts';
import { startRun } from '../pipeline/stages/plan.ts';
import { listFiles, type Preparation, prepare } from '../pipeline/stages/prepare.ts';
import { type Progress, progressOf } from '../pipeline/state/progress.ts';
import { findRun } from '../pipeline/state/run.ts';
import { downloadAhead } from './downloads.ts';
import { removeExpired } from './embedded-state.ts';
import { type LocalSettings, openLocal, withFeed } from './open-local.ts';
import { type Performer, performHere } from './performer.ts';
import { disown, own, recover } from './recover.ts';
import { releaseHeap } from './release-heap.ts';
import { seemsLarge, usefulThreads } from './thread-count.ts';
import { ThreadQueue } from './thread-queue.ts';
import { workerThread } from './worker-thread.ts';

const PROGRESS_EVERY_MS = 100;
const EARLY_THREADS = 2;
/** Planning more files than this leaves a heap that is worth a pause to give back. */
const MANY_FILES = 10_000;

export interface LocalRun extends LocalSettings {
  folder: string;
  /** Worker threads. Default: one a core, or none for a small run. */
  workers?: number;
  /** A job that has no module of its own. It cannot be handed to other threads, and runs on this one. */
  job?: Job;
  /** In place of the pipeline's own, for a run that looks after a dataset. */
  steps?: { prepare: typeof prepare; listFiles: typeof listFiles };
  onProgress?(progress: Progress): void;
}

/** Runs a request to its end on this machine. Throws for wrong usage, and when not even a report can be written. */
export async function runLocally(request: RunRequest, options: LocalRun): Promise<Report> {
  const { folder, job, onProgress, steps = { prepare, listFiles }, workers, ...settings } = options;
  const queue = new ThreadQueue(settings.downloads);
  const services = openLocal(folder, settings, queue);
  if (job) services.loadJob = async () => withFeed(job);
  const startedAt = services.now();
  const name = runName(startedAt, services.uniqueToken().slice(-6));
  const here = (): Performer => ({
    perform: (batch) => performHere(batch, services),
    rest: () => services.store.close(),
  });
  const threads = Array.from({ length: job ? 0 : (workers ?? availableParallelism()) }, () =>
    workerThread(folder, settings),
  );
  let used = threads;
  // Progress is a courtesy: a fault in reading it is the run's to report.
  const timer =
    onProgress && setInterval(() => progressOf(name, services).then(onProgress, () => {}), PROGRESS_EVERY_MS);

  // Apart, so that the listing is not held for the length of the run.
  const begin = async (prepared: Preparation) => {
    // A dataset's first run is sure to have work, while a later one may need no thread at all.
    const startThreads = () => {
      if (prepared.isNew) for (const thread of used.slice(0, EARLY_THREADS)) thread.start();
    };
    if (seemsLarge(prepared.request)) startThreads();
    const listing = await steps.listFiles(prepared, services);
    const workload = { files: listing.files, storeBytes: services.store.bytes(), isOwnJob: Boolean(settings.ownJob) };
    if (workers === undefined) used = threads.slice(0, usefulThreads(workload));
    startThreads();
    await recover(folder, services);
    removeExpired(services.store, startedAt);
    await own(name, services);
    await startRun(name, prepared, listing, startedAt, services);
    return listing.files.length;
  };

  let preparation: Preparation | undefined;
  try {
    preparation = await steps.prepare(request, undefined, services);
    if ((await begin(preparation)) > MANY_FILES) await releaseHeap();
    await queue.drain({
      coordinator: here(),
      workers: used.length > 0 ? used : [here()],
      download: (file) => downloadAhead(file, services),
      storeBytes: () => services.store.bytes(),
      giveUp: (task, cause) => giveUp(task, cause, services),
    });
    return await reportOf(name, services);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const refused = { name, request: preparation?.request ?? request, dataset: preparation?.dataset, startedAt };
    const message = explain(error, folder);
    try {
      const run = await findRun(services.state, name);
      await (run ? abandon(run, message, services) : reportRefusal(refused, message, services));
      return await reportOf(name, services);
    } catch {
      throw new RunError(message, { cause: error });
    }
  } finally {
    clearInterval(timer);
    // On a full disk this fails too, and the next command finds the process gone instead.
    await disown(name, services).catch(() => {});
    await Promise.all(threads.map((thread) => thread.stop()));
    await services.store.close();
  }
}

async function reportOf(name: string, { lake }: Services): Promise<Report> {
  const report = await readReport(lake, name);
  if (!report) throw new RunError('The run stopped without a report.');
  return report;
}

function explain(error: unknown, folder: string): string {
  if (error instanceof RunError) return error.message;
  return `The lake ${folder} cannot be used: ${messageOf(error)}. Check its free space and permissions, and run the command again.`;
}
