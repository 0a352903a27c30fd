import { messageOf } from '../contracts/errors.ts';
import { type Country, countryOf, countryOfFips } from '../gdelt/countries.ts';
import { EVENT_TYPES } from '../gdelt/event-codes.ts';
import { type PublishedTable, within } from '../query/catalog.ts';
import type { Database } from '../query/database.ts';
import { coverageByDay } from '../query/gaps.ts';
import type { Span } from '../query/span.ts';
import { bytesOf, findDatasets, type LakeDataset, summariseDataset, summariseRuns, withheldRows } from './datasets.ts';
import { packSeries, sizeOf } from './pack-series.ts';
import type { NamedCountry, PageData } from './page-data.ts';
import { addStories, readShifts } from './read-shifts.ts';
import { SERIES_SHAPES, type SeriesShape } from './series-shapes.ts';
import { summariseActivity, summariseLogs, summariseQuake } from './snapshots.ts';

/** The part of the page that stories may take. */
const STORY_SHARE = 0.1;
/** Without `--from`, only the last days of `events` and `articles` are counted, up to this many bytes of each. */
const MOST_COUNTED_BYTES = 1e9;

/** `budget` is the most bytes that the data may take. */
export type Scope = Partial<Span> & { name?: string; budget: number; mostCountedBytes?: number };

/** All that the page shows. A dataset that cannot be read costs only its own section, and is named in `leftOut`. */
export async function readPage(database: Database, scope: Scope): Promise<PageData> {
  const { datasets, all, reports } = await findDatasets(database, scope.name);
  const page: PageData = {
    datasets: [],
    shifts: [],
    tone: [],
    events: [],
    themes: [],
    sectors: [],
    quakes: [],
    logs: [],
    activity: [],
    countries: [],
    places: [],
    eventTypes: EVENT_TYPES.filter(({ code, root }) => code === root).map(({ code, label }) => ({ code, label })),
    leftOut: withheldRows(datasets, scope.name),
    writtenAt: new Date().toISOString(),
    runs: summariseRuns(reports, scope.name),
  };
  if (scope.from) page.leftOut.push(`GDELT rows before ${scope.from}, as --from asked.`);
  if (scope.to) page.leftOut.push(`GDELT rows after ${scope.to}, as --to asked.`);

  for (const dataset of datasets) await attempt(page, dataset.name, () => addSummaries(database, page, dataset, scope));
  const ofTone = datasets.filter(({ builtIn }) => builtIn === 'country-tone');
  for (const dataset of ofTone) {
    await attempt(page, dataset.name, async () => {
      const shifts = await readShifts(database, dataset, scope, page.leftOut);
      page.shifts.push(shifts);
      const budget = (STORY_SHARE * scope.budget) / ofTone.length;
      const add = () => addStories(database, shifts, { dataset, all, budget }, page.leftOut);
      await attempt(page, `The stories of ${dataset.name}`, add);
    });
  }
  await addSeries(database, page, datasets, scope);

  const actors = [
    ...page.tone.flatMap(({ keys }) => keys.flatMap((key) => [key[0], key[1]])),
    ...page.shifts.flatMap(({ rows }) => rows.flatMap((row) => [row.actor1_country, row.actor2_country])),
  ];
  page.countries = named(actors, countryOf);
  page.places = named(
    page.events.flatMap(({ keys }) => keys.map(([fips]) => fips)),
    countryOfFips,
  );
  return page;
}

async function attempt({ leftOut }: PageData, subject: string, read: () => Promise<void>): Promise<void> {
  const opening = `${subject} could not be read`;
  await read().catch((error) => {
    if (!leftOut.some((note) => note.startsWith(opening)))
      leftOut.push(`${opening}: ${messageOf(error).split('\n')[0]}`);
  });
}

async function addSummaries(database: Database, page: PageData, dataset: LakeDataset, scope: Scope): Promise<void> {
  const summary = summariseDataset(dataset, scope.name);
  page.datasets.push(summary);
  const coverage = dataset.tables
    .map((table) => within(table, scope))
    .find(({ table, parts }) => summary.isGdelt && table === 'coverage' && parts[0]?.day);
  if (coverage) summary.coverage = await coverageByDay(database, coverage);
  if (dataset.builtIn === 'tsunami-alert') page.quakes.push(await summariseQuake(database, dataset));
  if (dataset.builtIn === 'crawler-logs') page.logs.push(await summariseLogs(database, dataset));
  if (dataset.builtIn === 'user-activity') page.activity.push(await summariseActivity(database, dataset));
}

/** Shares what is left of the budget among the tables that are drawn over time. */
async function addSeries(
  database: Database,
  page: PageData,
  datasets: readonly LakeDataset[],
  scope: Scope,
): Promise<void> {
  const drawn = datasets.flatMap(({ builtIn, tables }) =>
    tables.flatMap((whole) => {
      const [shape, table] = [SERIES_SHAPES.get(whole.table), within(whole, scope)];
      return shape && shape.job === builtIn && table.parts.length > 0 ? { shape, table } : [];
    }),
  );
  // The smallest tables go first, so that the others can use the part of their budget that they leave.
  const need = ({ shape, table }: { shape: SeriesShape; table: PublishedTable }) =>
    shape.isCounted ? 0 : bytesOf([table]);
  let budget = scope.budget - sizeOf(page);
  for (const [index, { shape, table }] of drawn.sort((a, b) => need(a) - need(b)).entries()) {
    await attempt(page, table.dataset, async () => {
      const from = shape.isCounted && !scope.from ? firstCounted(table, scope.mostCountedBytes) : undefined;
      if (from)
        page.leftOut.push(
          `${table.dataset}: the days before ${from} are left out, since they take long to count. --from adds them.`,
        );
      const { series, leftOut } = await packSeries(
        database,
        within(table, { from }),
        shape,
        budget / (drawn.length - index),
      );
      budget -= sizeOf(series);
      if (series.keys.length > 0) page[shape.field].unshift({ ...series, from });
      page.leftOut.push(...leftOut);
    });
  }
}

/** The day from which a table's parts reach `mostBytes`, if it has earlier ones. */
function firstCounted({ parts }: PublishedTable, mostBytes = MOST_COUNTED_BYTES): string | undefined {
  const newestFirst = parts.toSorted((a, b) => (b.day ?? '').localeCompare(a.day ?? ''));
  let bytes = 0;
  const last = newestFirst.find(({ size }) => {
    bytes += size;
    return bytes >= mostBytes;
  });
  return last?.day === newestFirst.at(-1)?.day ? undefined : last?.day;
}

function named(codes: readonly string[], find: (code: string) => Country | undefined): NamedCountry[] {
  const countries = [...new Set(codes)].map((code) => ({
    code,
    name: find(code)?.name ?? code,
    numeric: find(code)?.numeric,
  }));
  // Two codes of one country stay apart, as they do in the queries.
  const isShared = (name: string) => countries.filter((country) => country.name === name).length > 1;
  return countries.map((country) =>
    isShared(country.name) ? { ...country, name: `${country.name} (${country.code})` } : country,
  );
}
