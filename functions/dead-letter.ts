import type { SQSEvent } from 'aws-lambda';
import { lostTasksOf } from '../lib/aws/triggers/dead-letters.ts';
import { giveUp } from '../lib/pipeline/recovery/give-up.ts';
import { jobs } from './runtime/jobs.ts';
import { eachRecord } from './runtime/messages.ts';
import { services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

/** Records tasks that failed every attempt as failed, so that their runs still end. */
export const handler = instrumented((event: SQSEvent) =>
  eachRecord(event, async ({ body }) => {
    for (const { task, cause } of lostTasksOf(JSON.parse(body), jobs.names)) await giveUp(task, cause, services);
  }),
);
