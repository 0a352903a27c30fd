import { messageOf } from '../contracts/errors.ts';
import { countryOf } from '../gdelt/countries.ts';
import { type PublishedTable, within } from '../query/catalog.ts';
import type { Database } from '../query/database.ts';
import { coverageByDay } from '../query/gaps.ts';
import type { Span } from '../query/span.ts';
import { bytesOf, findHoldings, summariseDataset, summariseRuns, withheldRows } from './holdings.ts';
import { packSeries, sizeOf } from './pack-series.ts';
import type { PageData } from './page-data.ts';
import { summariseActivity, summariseLogs, summariseQuake } from './snapshots.ts';

/** `budget` is the most bytes that the data may take. */
export type Scope = Partial<Span> & { name?: string; budget: number };

/** All that the page shows. A dataset that cannot be read costs only its own section, and is named in `leftOut`. */
export async function readPage(database: Database, scope: Scope): Promise<PageData> {
  const { holdings, reports } = await findHoldings(database, scope.name);
  const page: PageData = {
    datasets: [],
    tone: [],
    sectors: [],
    quakes: [],
    logs: [],
    activity: [],
    countries: [],
    leftOut: withheldRows(holdings, scope.name),
    writtenAt: new Date().toISOString(),
    runs: summariseRuns(reports, scope.name),
  };
  const attempt = (dataset: string, read: () => Promise<unknown>) =>
    read().catch((error) => page.leftOut.push(`${dataset} could not be read: ${messageOf(error).split('\n')[0]}`));
  if (scope.from) page.leftOut.push(`GDELT rows before ${scope.from}, as --from asked.`);
  if (scope.to) page.leftOut.push(`GDELT rows after ${scope.to}, as --to asked.`);

  const daily: PublishedTable[] = [];
  for (const holding of holdings) {
    const dataset = summariseDataset(holding, scope.name);
    page.datasets.push(dataset);
    const tables = holding.tables.map((table) => within(table, scope));
    if (holding.builtIn === 'country-tone' || holding.builtIn === 'sector-trends') {
      daily.push(...tables.filter(({ table, parts }) => table !== 'coverage' && parts.length > 0));
    }
    await attempt(holding.name, async () => {
      const coverage = tables.find(({ table, parts }) => table === 'coverage' && parts[0]?.day);
      if (coverage) dataset.coverage = await coverageByDay(database, coverage);
      if (holding.builtIn === 'tsunami-alert') page.quakes.push(await summariseQuake(database, holding));
      if (holding.builtIn === 'crawler-logs') page.logs.push(await summariseLogs(database, holding));
      if (holding.builtIn === 'user-activity') page.activity.push(await summariseActivity(database, holding));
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
