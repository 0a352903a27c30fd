import { messageOf, UsageError } from '../contracts/errors.ts';
import type { Report } from '../contracts/report.ts';
import { total } from '../contracts/row-counts.ts';
import { oneOf } from '../formats/text/suggest.ts';
import { countryOf } from '../gdelt/countries.ts';
import { listTables, type PublishedTable, within } from '../query/catalog.ts';
import type { Database } from '../query/database.ts';
import { coverageByDay } from '../query/gaps.ts';
import { lastPublished, recentReports } from '../query/reports.ts';
import type { Span } from '../query/span.ts';
import { packSeries, sizeOf } from './pack-series.ts';
import type { DatasetSummary, PageData, RunSummary } from './page-data.ts';
import { type Holding, summariseActivity, summariseLogs, summariseQuake } from './snapshots.ts';

const MOST_RUNS = 20;
const MOST_PROBLEMS = 50;

/** The jobs that have a section, by a table that gives one away if its reports are gone. */
const JOBS_BY_TABLE = new Map([
  ['pairs', 'country-tone'],
  ['sectors', 'sector-trends'],
  ['alerts', 'tsunami-alert'],
  ['levels', 'crawler-logs'],
  ['by_day', 'user-activity'],
]);

/** `budget` is the most bytes that the data may take. */
export type Scope = Partial<Span> & { name?: string; budget: number };

/** All that the page shows. A dataset that cannot be read costs only its own section, and is named in `leftOut`. */
export async function readPage(database: Database, scope: Scope): Promise<PageData> {
  const { holdings, reports } = await findHoldings(database, scope.name);
  const runs = reports.slice(0, MOST_RUNS).map(summariseRun);
  const page: PageData = {
    datasets: [],
    tone: [],
    sectors: [],
    quakes: [],
    logs: [],
    activity: [],
    countries: [],
    leftOut: [],
    writtenAt: new Date().toISOString(),
    runs,
  };
  const attempt = (dataset: string, read: () => Promise<unknown>) =>
    read().catch((error) => page.leftOut.push(`${dataset} could not be read: ${messageOf(error).split('\n')[0]}`));
  if (scope.from) page.leftOut.push(`GDELT rows before ${scope.from}, as --from asked.`);
  if (scope.to) page.leftOut.push(`GDELT rows after ${scope.to}, as --to asked.`);

  const daily: PublishedTable[] = [];
  for (const holding of holdings) {
    const dataset = summariseDataset(holding);
    page.datasets.push(dataset);
    const tables = holding.tables.map((table) => within(table, scope));
    if (dataset.job === 'country-tone' || dataset.job === 'sector-trends') {
      daily.push(...tables.filter(({ table, parts }) => table !== 'coverage' && parts.length > 0));
    }
    await attempt(holding.name, async () => {
      const coverage = tables.find(({ table, parts }) => table === 'coverage' && parts[0]?.day);
      if (coverage) dataset.coverage = await coverageByDay(database, coverage);
      if (dataset.job === 'tsunami-alert') page.quakes.push(await summariseQuake(database, holding));
      if (dataset.job === 'crawler-logs') page.logs.push(await summariseLogs(database, holding));
      if (dataset.job === 'user-activity') page.activity.push(await summariseActivity(database, holding));
    });
  }

  // Small tables first, so that what they leave of their share goes to the big ones.
  let budget = scope.budget - sizeOf(page);
  for (const [index, table] of daily.sort((a, b) => bytesOf([a]) - bytesOf([b])).entries()) {
    await attempt(table.dataset, async () => {
      const { series, leftOut } = await packSeries(database, table, budget / (daily.length - index));
      budget -= sizeOf(series);
      if (series.keys.length > 0) (table.table === 'pairs' ? page.tone : page.sectors).unshift(series);
      page.leftOut.push(...leftOut);
    });
  }
  const codes = new Set(page.tone.flatMap(({ keys }) => keys.flatMap((key) => [key[0], key[1]])));
  page.countries = [...codes].map((code) => ({
    code,
    name: countryOf(code)?.name ?? code,
    numeric: countryOf(code)?.numeric,
  }));
  return page;
}

/** The datasets, last written first. One whose runs gave no rows has no tables, and is known by its reports. */
async function findHoldings({ lake }: Database, only?: string): Promise<{ holdings: Holding[]; reports: Report[] }> {
  const tables = await listTables(lake);
  const published = [...new Set(tables.map(({ dataset }) => dataset))];
  const reports = await recentReports(lake, published);
  const names = [
    ...new Set([...reports.filter(({ status }) => status !== 'failed').map(({ dataset }) => dataset), ...published]),
  ];
  if (only !== undefined && !names.includes(only)) {
    const advice = names.length > 0 ? `Choose ${oneOf(names)}.` : 'It has none yet.';
    throw new UsageError(`The lake has no dataset ${JSON.stringify(only)}. ${advice}`);
  }
  const isShown = (name: string) => name === (only ?? name);
  return {
    holdings: names.filter(isShown).map((name) => ({
      name,
      tables: tables.filter(({ dataset }) => dataset === name),
      report: lastPublished(reports, name),
    })),
    reports: reports.filter(({ dataset }) => isShown(dataset)),
  };
}

function summariseDataset({ name, tables, report }: Holding): DatasetSummary {
  const job = report?.job ?? tables.flatMap(({ table }) => JOBS_BY_TABLE.get(table) ?? [])[0];
  const hasSection = [...JOBS_BY_TABLE.values()].some((known) => known === job);
  return {
    name,
    job,
    synthetic: report?.synthetic === true,
    updatedAt: report?.finished_at,
    views: tables.map(({ view }) => view),
    bytes: bytesOf(tables),
    coverage: [],
    headline: hasSection ? undefined : report?.headline,
  };
}

function summariseRun({ run, dataset, status, error, started_at, seconds, files, rows, problems }: Report): RunSummary {
  return {
    run,
    dataset,
    status,
    error,
    seconds,
    files,
    startedAt: started_at,
    rows: { read: rows.read, kept: rows.kept, rejected: total(rows.rejected) },
    // A page gets passed on, and the folders on a machine are nobody else's business.
    problems: problems
      .slice(0, MOST_PROBLEMS)
      .map(({ file, outcome, reason }) => ({ file: file.replace(/^.*[/\\](?=.)/s, ''), outcome, reason })),
  };
}

function bytesOf(tables: readonly PublishedTable[]): number {
  return tables.flatMap(({ parts }) => parts).reduce((sum, { size }) => sum + size, 0);
}
