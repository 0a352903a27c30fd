import { UsageError } from '../contracts/errors.ts';
import type { Report } from '../contracts/report.ts';
import { total } from '../contracts/row-counts.ts';
import { oneOf } from '../formats/text/suggest.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import { listTables, type PublishedTable } from '../query/catalog.ts';
import type { Database } from '../query/database.ts';
import { lastPublished, recentReports } from '../query/reports.ts';
import type { DatasetSummary, RunSummary } from './page-data.ts';

const MOST_RUNS = 20;
const MOST_PROBLEMS = 50;

/** These read public data, so what their runs say of a file can be shown to anyone. */
const GDELT_JOBS = ['country-tone', 'sector-trends', 'events', 'mentions', 'articles'];

/**
 * The jobs that have a section, each by one of its tables. The table identifies the job if a dataset's reports are
 * gone.
 */
const JOBS_BY_TABLE = new Map([
  ['pairs', 'country-tone'],
  ['sectors', 'sector-trends'],
  ['events', 'events'],
  ['articles', 'articles'],
  ['alerts', 'tsunami-alert'],
  ['levels', 'crawler-logs'],
  ['by_day', 'user-activity'],
]);

export interface LakeDataset {
  /** The dataset. */
  name: string;
  tables: PublishedTable[];
  /** The report of the last run that published it. */
  report?: Report;
  /** Its job, unless that is a user's own. */
  builtIn?: string;
}

/**
 * The datasets to show, and `all` of the lake's, last written first. One whose runs gave no rows has no tables, and is
 * known by its reports.
 */
export async function findDatasets(
  { lake }: Database,
  only?: string,
): Promise<{ datasets: LakeDataset[]; all: LakeDataset[]; reports: Report[] }> {
  const inLake = await listTables(lake);
  const published = [...new Set(inLake.map(({ dataset }) => dataset))];
  const reports = await recentReports(lake, published);
  const reported = [...new Set(reports.map(({ dataset }) => dataset))].filter((name) => lastPublished(reports, name));
  const names = [...new Set([...reported, ...published])];
  if (only !== undefined && !names.includes(only)) {
    const advice = names.length > 0 ? `Choose ${oneOf(names)}.` : 'It has none yet.';
    throw new UsageError(`The lake has no dataset ${JSON.stringify(only)}. ${advice}`);
  }
  const isShown = (name: string) => name === (only ?? name);
  const all = names.map((name) => {
    const tables = inLake.filter(({ dataset }) => dataset === name);
    const report = lastPublished(reports, name);
    const builtIn = report ? builtInJobOf(report) : tables.flatMap(({ table }) => JOBS_BY_TABLE.get(table) ?? [])[0];
    return { name, tables, report, builtIn };
  });
  const datasets = all.filter(({ name }) => isShown(name));
  return { datasets, all, reports: reports.filter(({ dataset, operation }) => isShown(dataset) && !operation) };
}

/**
 * The built-in job that made a report, if any. A user's job may have the same name, but its request has a module's
 * path.
 */
function builtInJobOf({ job, request }: Report): string | undefined {
  return JOB_NAMES.includes(job) && (request.job ?? job) === job ? job : undefined;
}

/** `named` is the dataset that `--name` asked for. */
export function summariseDataset({ name, tables, report, builtIn }: LakeDataset, named?: string): DatasetSummary {
  const showsHeadline = builtIn ? ![...JOBS_BY_TABLE.values()].includes(builtIn) : name === named;
  const isGdelt = GDELT_JOBS.includes(builtIn ?? '');
  const options = (isGdelt && report?.request.options) || {};
  const filters = ['country', 'theme'].flatMap((flag) => (options[flag] ? `--${flag} ${options[flag]}` : []));
  return {
    name,
    job: report?.job ?? builtIn,
    isGdelt,
    filter: filters.join(' ') || undefined,
    isOwn: !builtIn,
    synthetic: report?.synthetic === true,
    updatedAt: report?.finished_at,
    views: tables.map(({ view }) => view),
    bytes: bytesOf(tables),
    coverage: [],
    headline: showsHeadline ? report?.headline : undefined,
  };
}

/** A sentence for each own job whose rows the page could show, and does not. */
export function withheldRows(datasets: readonly LakeDataset[], named?: string): string[] {
  return datasets
    .filter(({ name, builtIn, report }) => !builtIn && name !== named && report?.headline)
    .map(({ name }) => `${name}: its rows may be private, so they are left out. --name ${name} shows the first ones.`);
}

export function summariseRuns(reports: readonly Report[], named?: string): RunSummary[] {
  return reports.slice(0, MOST_RUNS).map((report) => {
    const { run, dataset, status, error, started_at, seconds, files, rows, problems } = report;
    const builtIn = builtInJobOf(report);
    // The reason why a file failed may quote one of its values.
    const showsReasons = builtIn ? GDELT_JOBS.includes(builtIn) : dataset === named;
    const shown = (reason: string) => (showsReasons ? reason : `For the reason, run: fanlake status ${run}`);
    return {
      run,
      dataset,
      status,
      error: error && shown(error),
      seconds,
      files,
      startedAt: started_at,
      rows: { read: rows.read, kept: rows.kept, rejected: total(rows.rejected) },
      // A page gets passed on, so it names files without the folders of this machine.
      problems: problems.slice(0, MOST_PROBLEMS).map(({ file, outcome, reason }) => ({
        file: file.replace(/^.*[/\\](?=.)/s, ''),
        outcome,
        reason: shown(reason),
      })),
    };
  });
}

export function bytesOf(tables: readonly PublishedTable[]): number {
  return tables.flatMap(({ parts }) => parts).reduce((sum, { size }) => sum + size, 0);
}
