import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { GlueClient } from '@aws-sdk/client-glue';
import type { S3Event } from 'aws-lambda';
import { updateCatalog } from '../lib/aws/athena/catalog.ts';
import { QUICK_CALLS } from '../lib/aws/clients.ts';
import { announce, reportsIn } from '../lib/aws/run-ended.ts';
import { s3Lake } from '../lib/aws/s3-lake.ts';
import { createS3 } from '../lib/aws/s3-objects.ts';
import { setting } from './runtime/environment.ts';
import { instrumented } from './runtime/telemetry.ts';

const lake = s3Lake(createS3(), setting('LAKE_BUCKET'));
const catalog = { glue: new GlueClient(QUICK_CALLS), DatabaseName: setting('ATHENA_DATABASE') };
const events = new EventBridgeClient(QUICK_CALLS);

/**
 * Called when a report is written. It updates Athena before it sends `Run ended`, so that a receiver can query the
 * tables.
 */
export const handler = instrumented(async (event: S3Event) => {
  const reports = await reportsIn(event, lake);
  const today = new Date().toISOString().slice(0, 10);
  for (const { report, isFirstWrite } of reports) {
    const subject = { dataset: report.dataset, daysMayDiffer: report.request.options?.day !== undefined, today };
    try {
      await updateCatalog(catalog, lake, subject);
    } finally {
      if (isFirstWrite) await announce(events, setting('STACK_NAME'), report, lake);
    }
  }
  return { runs: reports.map(({ report }) => report.run) };
});
