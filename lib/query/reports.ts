import pMap from 'p-map';
import type { Lake } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import { endedRuns, readReport } from '../pipeline/report/report-files.ts';

const READS_AT_ONCE = 16;
const PAGE = 64;

/**
 * The latest reports, newest first. Older ones are read too until each of `datasets` has a run that published.
 * A report that cannot be read is passed over, since the tables stand without it.
 */
export async function recentReports(lake: Lake, datasets: readonly string[] = []): Promise<Report[]> {
  const runs = await endedRuns(lake);
  const reports: Report[] = [];
  for (let start = 0; start < runs.length; start += PAGE) {
    const page = await pMap(runs.slice(start, start + PAGE), (run) => readReport(lake, run).catch(unlessDamaged), {
      concurrency: READS_AT_ONCE,
    });
    reports.push(...page.filter((report): report is Report => typeof report?.dataset === 'string'));
    if (datasets.every((dataset) => lastChange(reports, dataset))) break;
  }
  return reports;
}

/** The report of the run that left a dataset's tables as they are. None for a dataset that was dropped. */
export function lastPublished(reports: readonly Report[], dataset: string): Report | undefined {
  const report = lastChange(reports, dataset);
  return report?.operation === 'drop' ? undefined : report;
}

/** Runs marked `rebuild` publish nothing, and may have other settings than the tables, so they are skipped. */
function lastChange(reports: readonly Report[], dataset: string): Report | undefined {
  return reports.find(
    (report) => report.dataset === dataset && report.status !== 'failed' && report.operation !== 'rebuild',
  );
}

export function isDemoLake(reports: readonly Report[]): boolean {
  return reports.length > 0 && reports.every(({ synthetic }) => synthetic);
}

function unlessDamaged(error: unknown): undefined {
  if (!(error instanceof SyntaxError)) throw error;
}
