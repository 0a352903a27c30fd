import type { ScheduledEvent } from 'aws-lambda';
import { s3Lake } from '../lib/aws/s3-lake.ts';
import { createS3 } from '../lib/aws/s3-objects.ts';
import { dropManifest } from '../lib/aws/triggers/manifests.ts';
import { dailyRun, type Schedule } from '../lib/aws/triggers/schedule.ts';
import { loadBuiltInJob } from '../lib/jobs/registry.ts';
import { setting } from './runtime/environment.ts';
import { log, observed } from './runtime/telemetry.ts';

const lake = s3Lake(createS3(), setting('LAKE_BUCKET'));
const jobs = setting('SCHEDULE_JOBS').split(',');
const schedule: Schedule = {
  lookBackDays: Number(setting('SCHEDULE_LOOK_BACK_DAYS')),
  layout: setting('SCHEDULE_LAYOUT') as Schedule['layout'],
  source: setting('SCHEDULE_SOURCE'),
  exports: lake.addressOf(setting('SCHEDULE_EXPORTS_PREFIX')),
};

/** Drops the day's manifest for each scheduled job. */
export const handler = observed(async ({ time }: ScheduledEvent) => {
  const runs: string[] = [];
  for (const job of jobs) {
    const { run, request } = dailyRun(await loadBuiltInJob(job), time, schedule);
    await dropManifest(lake, run, request);
    log('Scheduled a run', { run, job });
    runs.push(run);
  }
  return { runs };
});
