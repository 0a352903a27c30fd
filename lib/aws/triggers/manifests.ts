import { createHash } from 'node:crypto';
import type { S3Event, S3EventRecord } from 'aws-lambda';
import type { Lake } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import type { PlanTask } from '../../contracts/tasks.ts';
import { JOB_NAMES } from '../../jobs/registry.ts';
import { runName } from '../../pipeline/report/report-files.ts';

const DROP_ZONE = 'manifests/';
/** A name of any other form could leave runs/, or sort out of order. Such a manifest is a drop like any other. */
const NAMED_RUN = /^manifests\/runs\/(\d{8}-\d{9}-[a-z0-9][a-z0-9-]{0,63})\.json$/;

/** Starts a run of a chosen name. Dropping it again starts nothing more. */
export function dropManifest(lake: Lake, run: string, request: RunRequest): Promise<void> {
  return lake.write(`${DROP_ZONE}runs/${run}.json`, [Buffer.from(`${JSON.stringify(request, null, 2)}\n`)]);
}

/** The runs that a notification starts: none for `s3:TestEvent`, which has no records, or for a new folder. */
export function plansOf({ Records = [] }: Partial<S3Event>): PlanTask[] {
  return Records.flatMap((record) => {
    const key = decodeURIComponent(record.s3.object.key.replaceAll('+', ' '));
    const { eventName = 'ObjectCreated' } = record;
    if (!eventName.includes('ObjectCreated') || !key.startsWith(DROP_ZONE) || key.endsWith('/')) return [];
    const job = JOB_NAMES.find((name) => key.startsWith(`${DROP_ZONE}${name}/`));
    const run = NAMED_RUN.exec(key)?.[1] ?? nameOfDrop(record);
    return { kind: 'plan', run, request: job ? { job } : {}, manifest: `s3://${record.s3.bucket.name}/${key}` };
  });
}

/**
 * The same for every delivery of one event, and another for each new write of the key. An event that was typed by hand
 * may have no time or sequencer.
 */
function nameOfDrop({ eventTime, s3: { object } }: S3EventRecord): string {
  const hash = createHash('sha256')
    .update(`${object.key} ${object.sequencer ?? object.eTag}`)
    .digest('hex');
  return runName(eventTime ? Date.parse(eventTime) : Date.now(), hash.slice(0, 8));
}
