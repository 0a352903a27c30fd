import type { Lake, Services } from '../../contracts/ports.ts';
import { noFiles, type Report } from '../../contracts/report.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { noRows } from '../../contracts/row-counts.ts';

/** An empty report with the status `failed`, for the caller to fill in. */
export function blankReport(
  run: { name: string; job: string; dataset: string; startedAt: number },
  request: RunRequest,
  now: number,
): Report {
  return {
    run: run.name,
    job: run.job,
    dataset: run.dataset,
    status: 'failed',
    files: noFiles(),
    rows: noRows(),
    problems: [],
    passed_over: {},
    warnings: [],
    rejected_samples: [],
    bad_manifest_lines: [],
    bad_manifest_line_count: 0,
    tables: [],
    request,
    started_at: new Date(run.startedAt).toISOString(),
    finished_at: new Date(now).toISOString(),
    seconds: (now - run.startedAt) / 1000,
  };
}

/** Writes a run's report, unless a duplicate task has written one already. */
export async function writeReport({ lake, log }: Services, report: Report): Promise<void> {
  const { run, job, dataset, status, error, files, operation } = report;
  // The end is logged even if the write is refused, since a retried request can be refused by its own first attempt.
  await lake.replace(reportPath(run), [reportBytes(report)], undefined);
  log('Ended the run', { run, job, dataset, status, error, files, operation });
}

export function reportBytes(report: Report): Uint8Array {
  return Buffer.from(`${JSON.stringify(report, null, 2)}\n`);
}

export function reportPath(run: string): string {
  return `runs/${run}/report.json`;
}

export async function readReport(lake: Lake, run: string): Promise<Report | undefined> {
  const bytes = await lake.read(reportPath(run));
  return bytes && (JSON.parse(new TextDecoder().decode(bytes)) as Report);
}

/** The runs that have ended, newest first. */
export async function endedRuns(lake: Lake): Promise<string[]> {
  const objects = await lake.list('runs/');
  return objects.flatMap(({ path }) => /^runs\/([^/]+)\/report\.json$/.exec(path)?.[1] ?? []).reverse();
}

/** A run's name, which sorts by time: `20261220-060828123-k3x9q1`. */
export function runName(time: number, token: string): string {
  const digits = new Date(time).toISOString().replace(/\D/g, '');
  return `${digits.slice(0, 8)}-${digits.slice(8)}-${token}`;
}
