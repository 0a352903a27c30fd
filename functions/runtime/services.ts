import { createDynamo } from '../../lib/aws/dynamo-state.ts';
import { createS3 } from '../../lib/aws/s3-objects.ts';
import { stackServices } from '../../lib/aws/services.ts';
import { createSqs, sqsQueue } from '../../lib/aws/sqs-queue.ts';
import type { Services } from '../../lib/contracts/ports.ts';
import { setting } from './environment.ts';
import { jobs } from './jobs.ts';
import { log, meter } from './telemetry.ts';

const settings = {
  bucket: setting('LAKE_BUCKET'),
  table: setting('STATE_TABLE'),
  allowedHosts: setting('ALLOWED_HOSTS'),
  inputBuckets: setting('INPUT_BUCKETS'),
};

export const s3 = meter.watch(createS3());
export const sqs = meter.watch(createSqs());

/** Built once for each Lambda instance. */
export const services: Services = {
  ...stackServices(settings, { s3, dynamo: meter.watch(createDynamo()) }, jobs.load),
  queue: sqsQueue(sqs, { map: setting('MAP_QUEUE_URL'), reduce: setting('REDUCE_QUEUE_URL') }),
  log,
  meter,
};
