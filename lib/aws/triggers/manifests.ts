import type { S3Event } from 'aws-lambda';
import type { Lake } from '../../contracts/ports.ts';
import { MAIN_JOB, type RunRequest } from '../../contracts/request.ts';
import type { PlanTask } from '../../contracts/tasks.ts';
import { nearest } from '../../formats/text/suggest.ts';
import { createdUnder, jobFolderOf, runNameFor } from './s3-events.ts';

const MANIFESTS = 'manifests/';
/** A name of any other form could leave runs/, or sort out of order. Such a manifest gets a name like any other. */
const NAMED_RUN = /^manifests\/runs\/(\d{8}-\d{9}-[a-z0-9][a-z0-9_-]{0,63})\.json$/;

/** Starts a run of a chosen name. Dropping it again starts nothing more. */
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
 * People also sort manifests into folders of their own, such as `2024/`, which mean the main job. A folder that is
 * nearly another job's name is passed on as typed, so that the run is refused unless the manifest names its job.
 */
function defaultJob(folder: string | undefined, names: readonly string[]): string | undefined {
  if (folder === undefined || names.includes(folder)) return folder;
  const [meant] = folder === 'runs' ? [] : nearest(folder, names, (name) => [name]);
  return meant && meant !== MAIN_JOB ? folder : undefined;
}
