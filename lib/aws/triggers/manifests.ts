import type { S3Event } from 'aws-lambda';
import type { Lake } from '../../contracts/ports.ts';
import { MAIN_JOB, type RunRequest } from '../../contracts/request.ts';
import type { PlanTask } from '../../contracts/tasks.ts';
import { nearest } from '../../formats/text/suggest.ts';
import { createdUnder, jobFolderOf, runNameFor } from './s3-events.ts';

const MANIFESTS = 'manifests/';
/**
 * Manifests that choose their run's name. Only this form is allowed, since others could escape runs/ or sort out of
 * order.
 */
const NAMED_RUN = /^manifests\/runs\/(\d{8}-\d{9}-[a-z0-9][a-z0-9_-]{0,63})\.json$/;

/** Starts a run with this name. Writing the same manifest again starts no second run. */
export function dropManifest(lake: Lake, run: string, request: RunRequest): Promise<void> {
  return lake.write(`${MANIFESTS}runs/${run}.json`, [Buffer.from(`${JSON.stringify(request, null, 2)}\n`)]);
}

/** The runs that a notification starts, on a stack with the jobs `names`. */
export function plansOf(event: Partial<S3Event>, names: readonly string[]): PlanTask[] {
  return createdUnder(MANIFESTS, event).map((object) => {
    const job = defaultJob(jobFolderOf(object.key), names);
    const run = NAMED_RUN.exec(object.key)?.[1] ?? runNameFor(object);
    return { kind: 'plan', run, request: job ? { job } : {}, manifest: object.address };
  });
}

/**
 * The job that a manifest's folder implies. Other folders, such as `2024/`, imply none, so the main job runs. A folder
 * that looks like a misspelt job is returned as it is, so that the run fails unless the manifest names its job.
 */
function defaultJob(folder: string | undefined, names: readonly string[]): string | undefined {
  if (folder === undefined || names.includes(folder)) return folder;
  const [meant] = folder === 'runs' ? [] : nearest(folder, names, (name) => [name]);
  return meant && meant !== MAIN_JOB ? folder : undefined;
}
