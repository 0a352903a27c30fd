import { RunError, UsageError } from '../contracts/errors.ts';
import type { InputFile } from '../contracts/files.ts';
import type { JobOptions } from '../contracts/job.ts';
import type { Services } from '../contracts/ports.ts';
import type { Operation, Report } from '../contracts/report.ts';
import type { RunRequest } from '../contracts/request.ts';
import type { Listing } from '../intake/list.ts';
import { blankReport, runName, writeReport } from '../pipeline/report/report-files.ts';
import type { Preparation } from '../pipeline/stages/prepare.ts';
import { activeRuns } from '../pipeline/state/active-runs.ts';
import { checkDatasetName, type Dataset, findDataset, readDataset } from '../pipeline/state/dataset.ts';
import { datasetNames } from './names.ts';

/** What the `dataset` commands need from a local lake or a stack. */
export interface Site {
  services: Services;
  run(request: RunRequest): Promise<Report>;
  /** Runs the ordinary stages over files that are already chosen. */
  launch(preparation: Preparation, listing: Listing): Promise<Report>;
  /** Ends the runs whose process has died, and writes their reports. On a stack the sweeper does that. */
  recover(): Promise<void>;
  /** Waits a little for these runs. They may not have ended when it returns. */
  waitFor(runs: readonly string[]): Promise<void>;
  /** On a laptop: makes sure that removed items cannot be read from the disk either. */
  compact?(): Promise<void>;
}

export async function requireDataset(name: string, services: Services): Promise<Dataset> {
  checkDatasetName(name);
  const dataset = await findDataset(services.state, name);
  if (dataset) return dataset;
  const names = await datasetNames(services);
  if (names.includes(name)) {
    throw new RunError(
      `The lake has tables of ${name}, but no record of the files in them. Start again from its downloads with fanlake dataset rebuild ${name}, or remove it with fanlake dataset drop ${name}.`,
    );
  }
  throw new UsageError(`There is no dataset ${name}. The lake has ${names.join(', ') || 'none'}.`);
}

export function checkNotBusy(name: string, { busy }: Dataset): void {
  if (busy) throw new RunError(`fanlake dataset ${busy} has not ended on ${name}. Wait for it, or run it again.`);
}

/**
 * Waits until no run is open on a dataset, and returns its record. If `sequence` is still the same later, no run has
 * started since.
 */
export async function whenIdle(name: string, site: Site): Promise<Dataset> {
  const { state } = site.services;
  for (;;) {
    await site.recover();
    const dataset = await readDataset(state, name);
    // A run that was given up counts as open until it is cleaned up, since only then is it known what it left
    // unpublished.
    const open = (await activeRuns(state)).filter((run) => dataset.open[run.name] && !dataset.open[run.name]?.due);
    if (open.length === 0) return dataset;
    await site.waitFor(open.map((run) => run.name));
  }
}

/** Prepares a run with the dataset's own job and formats. */
export async function prepareOperation(
  name: string,
  dataset: Dataset,
  { loadJob }: Services,
  operation?: Operation,
  options: JobOptions = dataset.settings ?? {},
): Promise<Preparation> {
  const reference = dataset.reference ?? dataset.job;
  const job = await loadJob(reference);
  const request = { job: reference, name, options };
  const { formats } = dataset;
  return {
    request,
    job,
    recipe: job.configure(options),
    dataset: name,
    isNew: false,
    existing: dataset,
    formats,
    operation,
  };
}

export function listingOf(files: InputFile[]): Listing {
  return { files, passedOver: {}, warnings: [], badLines: [], badLineCount: 0, asked: [] };
}

/** Writes a report for an operation that starts no run, so that `fanlake status` and Athena learn of it. */
export async function reportOperation(
  operation: Operation,
  dataset: string,
  { job, settings, synthetic }: Dataset,
  services: Services,
): Promise<void> {
  const startedAt = services.now();
  const run = { name: runName(startedAt, services.uniqueToken().slice(-6)), job, dataset, startedAt };
  await writeReport(services, {
    ...blankReport(run, { job, name: dataset, options: settings }, startedAt),
    status: 'complete',
    operation,
    synthetic,
  });
}
