import { RunError } from '../contracts/errors.ts';
import { type Report, sumFiles } from '../contracts/report.ts';
import { addRows, noRows } from '../contracts/row-counts.ts';

/**
 * Merges the reports of a rebuild's runs. A file that was missing in one place and found in the next is not a problem.
 */
export function mergeReports(reports: readonly Report[]): Report {
  const last = reports.findLast(({ status }) => status === 'failed') ?? reports.at(-1);
  if (!last) throw new RunError('The dataset has nothing to read again.');
  const problems = reports.flatMap((report) => (report.operation ? [] : report.problems));
  const files = sumFiles(
    reports.map(({ operation, files }) =>
      operation ? { ...files, listed: files.listed - files.failed - files.missing, failed: 0, missing: 0 } : files,
    ),
  );
  const rows = noRows();
  for (const report of reports) addRows(rows, report.rows);
  return {
    ...last,
    status: last.status === 'failed' ? 'failed' : problems.length > 0 ? 'partial' : 'complete',
    files,
    rows,
    problems,
    warnings: reports.flatMap(({ warnings }) => warnings),
    rejected_samples: reports.flatMap((report) => report.rejected_samples),
    tables: reports.flatMap(({ tables }) => tables),
    started_at: reports[0]?.started_at ?? last.started_at,
    seconds: reports.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}
