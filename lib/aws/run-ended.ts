import { type EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { S3Event } from 'aws-lambda';
import type { Lake } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import { readReport, reportPath } from '../pipeline/report/report-files.ts';
import { sendUntilAccepted } from './batches.ts';
import { createdUnder } from './triggers/s3-events.ts';

/** Lambda's longest timeout. A report that is written later than this after its run ended is an edit or a copy. */
const FIRST_WRITE_WITHIN_MS = 15 * 60_000;

/** The reports that an S3 notification is about. `isFirstWrite` is false for one that was only rewritten. */
export async function reportsIn(
  event: Partial<S3Event>,
  lake: Lake,
): Promise<{ report: Report; isFirstWrite: boolean }[]> {
  const found = [];
  for (const { key, time } of createdUnder('runs/', event)) {
    const run = key.split('/')[1] ?? '';
    const report = key === reportPath(run) && (await readReport(lake, run));
    if (report) found.push({ report, isFirstWrite: time - Date.parse(report.finished_at) < FIRST_WRITE_WITHIN_MS });
  }
  return found;
}

/** Puts the event `Run ended` on the account's default bus. */
export async function announce(events: EventBridgeClient, stack: string, report: Report, lake: Lake): Promise<void> {
  const { run, job, dataset, status, error = null, files, rows, manifest = null, operation } = report;
  const detail = {
    stack,
    run,
    job,
    dataset,
    status,
    error,
    files,
    rows,
    manifest,
    operation,
    report: lake.addressOf(reportPath(run)),
  };
  const entry = { Source: 'fanlake', DetailType: 'Run ended', Detail: JSON.stringify(detail) };
  await sendUntilAccepted([[entry]], `take the event of the run ${run}`, async (Entries) => {
    const { FailedEntryCount } = await events.send(new PutEventsCommand({ Entries }));
    return FailedEntryCount ? Entries : [];
  });
}
