import type { S3Event } from 'aws-lambda';
import { plansOf } from '../lib/aws/triggers/manifests.ts';
import { plan } from '../lib/pipeline/stages/plan.ts';
import { jobs } from './runtime/jobs.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Starts a run for each object created under manifests/. */
export const handler = instrumented(async (event: S3Event) => {
  const tasks = plansOf(event, jobs.names);
  for (const task of tasks) await plan(task, services);
  return { runs: tasks.map(({ run }) => run) };
});
