import type { SQSEvent } from 'aws-lambda';
import { DROP, startDropRuns } from '../lib/aws/triggers/drops.ts';
import { createdUnder, jobFolderOf } from '../lib/aws/triggers/s3-events.ts';
import { groupBy } from '../lib/contracts/grouping.ts';
import { setting } from './runtime/environment.ts';
import { jobs } from './runtime/jobs.ts';
import { eachRecord } from './runtime/messages.ts';
import { s3, services } from './runtime/services.ts';
import { instrumented } from './runtime/telemetry.ts';

const bucket = { s3, bucket: setting('LAKE_BUCKET') };

/** Starts a run for the data files that have landed under drop/<job>/. */
export const handler = instrumented((event: SQSEvent) => {
  const dropsIn = ({ body }: { body: string }) => createdUnder(DROP, JSON.parse(body));
  const folders = groupBy(event.Records.flatMap(dropsIn), ({ key }) => jobFolderOf(key));
  const started = new Map<string | undefined, Promise<unknown>>();
  // The first message for a folder starts its run. The others wait for that, and succeed or fail with it.
  return eachRecord(event, async (record) => {
    for (const folder of dropsIn(record).map(({ key }) => jobFolderOf(key))) {
      const drops = folders.get(folder);
      if (drops && !started.has(folder)) started.set(folder, startDropRuns(drops, jobs.names, bucket, services));
      await started.get(folder);
    }
  });
});
