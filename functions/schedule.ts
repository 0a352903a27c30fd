import type { ScheduledEvent } from 'aws-lambda';
import { s3Lake } from '../lib/aws/s3-lake.ts';
import { createS3 } from '../lib/aws/s3-objects.ts';
import { dropManifest } from '../lib/aws/triggers/manifests.ts';
import { type Schedule, scheduledRun } from '../lib/aws/triggers/schedule.ts';
import { setting } from './runtime/environment.ts';
import { jobs } from './runtime/jobs.ts';
import { instrumented, log } from './runtime/telemetry.ts';

const lake = s3Lake(createS3(), setting('LAKE_BUCKET'));
const schedule: Schedule = {
  lookBackDays: Number(setting('SCHEDULE_LOOK_BACK_DAYS')),
  layout: setting('SCHEDULE_LAYOUT') as Schedule['layout'],
  source: setting('SCHEDULE_SOURCE'),
  exportsPrefix: setting('SCHEDULE_EXPORTS_PREFIX'),
};

/** Writes the day's manifest for each scheduled job. */
export const handler = instrumented(async ({ time }: ScheduledEvent) => {
  const runs: string[] = [];
  for (const job of setting('SCHEDULE_JOBS').split(',')) {
    const { run, request } = await scheduledRun(await jobs.load(job), time, schedule, lake);
    await dropManifest(lake, run, request);
    log('Scheduled a run', { run, job });
    runs.push(run);
  }
  return { runs };
});
