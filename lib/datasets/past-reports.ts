import pMap from 'p-map';
import type { Lake } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import { endedRuns, readReport, reportBytes, reportPath } from '../pipeline/report/report-files.ts';
import { LAKE_CONCURRENCY } from '../pipeline/state/work-files.ts';

/** The reports of a dataset, newest first. One that is damaged is left out. */
export async function reportsOf(lake: Lake, dataset: string): Promise<Report[]> {
  const read = async (run: string) => {
    const report = await readReport(lake, run).catch((error: unknown) => {
      if (!(error instanceof SyntaxError)) throw error;
    });
    return report?.dataset === dataset ? [report] : [];
  };
  return (await pMap(await endedRuns(lake), read, { concurrency: LAKE_CONCURRENCY })).flat();
}

/** The reports of a dataset since it was last dropped, newest first. */
export async function runsOf(lake: Lake, dataset: string): Promise<Report[]> {
  const reports = await reportsOf(lake, dataset);
  const dropped = reports.findIndex(({ operation }) => operation === 'drop');
  return dropped < 0 ? reports : reports.slice(0, dropped);
}

/**
 * Removes every value from users' files from a dataset's reports, except that of the run `kept`. Counts and file names
 * stay.
 */
export async function eraseFileValues(lake: Lake, dataset: string, kept?: string): Promise<void> {
  for (const report of await reportsOf(lake, dataset)) {
    const erased: Report = {
      ...report,
      headline: undefined,
      rejected_samples: [],
      bad_manifest_lines: [],
      problems: report.problems.map((problem) => ({ ...problem, reason: withoutQuotes(problem.reason) })),
      warnings: report.warnings?.map((warning) => ({ ...warning, message: withoutQuotes(warning.message) })),
    };
    if (report.run === kept || JSON.stringify(erased) === JSON.stringify(report)) continue;
    await lake.write(reportPath(report.run), [reportBytes(erased)]);
  }
}

/**
 * Messages put values between double quotes. A value may hold quotes too, so all from the first to the last is removed.
 */
function withoutQuotes(message: string): string {
  return message.replace(/".*"|".*/s, '"…"');
}
