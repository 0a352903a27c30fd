import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { UsageMeter } from '../../lib/aws/cost/meter.ts';
import { setRemainingTime } from '../../lib/aws/retries.ts';
import type { Services } from '../../lib/contracts/ports.ts';
import type { Report } from '../../lib/contracts/report.ts';

/** About how many bytes the logger adds to each line: level, time, stack, function, request and trace. */
const LOG_FRAME_BYTES = 260;

export const logger = new Logger();
export const meter = new UsageMeter();
const metrics = new Metrics();

/**
 * Logs a line, and derives the alarms' metrics from it. A metric is billed for each hour in which it has a value, so
 * zeros are not sent.
 */
export const log: Services['log'] = (message, fields) => {
  logger.info(message, fields);
  meter.add('log_bytes', LOG_FRAME_BYTES + message.length + JSON.stringify(fields).length);
  if (message === 'Ended the run') {
    const { status, files, operation } = fields as Pick<Report, 'status' | 'files' | 'operation'>;
    const counts = {
      RunsFailed: Number(status === 'failed'),
      RunsPartial: Number(status === 'partial'),
      FilesLoaded: files.loaded,
      FilesMissing: files.missing,
      FilesFailed: files.failed,
    };
    // A rebuild tries several places for each file, so a file that one of its runs misses is no cause for an alarm.
    for (const [name, count] of Object.entries(operation === 'rebuild' ? {} : counts))
      if (count > 0) metrics.addMetric(name, 'Count', count);
  } else if (message === 'Gave up on a task') {
    metrics.addMetric('TasksGivenUp', 'Count', 1);
  } else if (fields.action === 'nudged') {
    metrics.addMetric('RunsStalled', 'Count', 1);
  }
  if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
};

/** Wraps a Lambda handler, so that its usage is counted and its log lines carry the request's id. */
export function instrumented<Event, Result>(handle: (event: Event) => Promise<Result>) {
  // Middy's early timeout is off. It would return while the task was still running, and Lambda would then freeze the
  // task and resume it during a later call.
  return middy<Event, Result, Error, Context>({ timeoutEarlyInMillis: 0 })
    .before(({ context }) => {
      setRemainingTime(context.getRemainingTimeInMillis?.());
      meter.beginCall(Number(context.memoryLimitInMB) || 0);
      logger.appendKeys({ function: context.functionName, request_id: context.awsRequestId });
    })
    .after(() => meter.endCall())
    .onError(() => meter.endCall())
    .handler(handle);
}
