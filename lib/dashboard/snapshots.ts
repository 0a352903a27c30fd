import { conventionsOf } from '../formats/text/conventions.ts';
import { quakeOf } from '../jobs/tsunami-alert/quake.ts';
import { daysOf, type PublishedTable, within } from '../query/catalog.ts';
import { attach, type Database, rowsOf } from '../query/database.ts';
import type { LakeDataset } from './datasets.ts';
import type { ActivitySummary, LogSummary, Quake } from './page-data.ts';

const MOST_PLACES = 3000;
const MOST_BANDS = 12;
const MOST_RANKED = 12;
/** Selects whichever of these columns the table has, since `--drop` can leave any of them out. */
const BY_DAY_COLUMNS = "COLUMNS('^(day|sessions|avg_duration|max_duration)$')";

/** No rows if the table has none. `$table` in the statement stands for it. */
async function ask<Row>(database: Database, table: PublishedTable | undefined, text: string): Promise<Row[]> {
  return table ? rowsOf<Row>(database, text.replaceAll('$table', await attach(database, table, 'summarised'))) : [];
}

const tableOf = ({ tables }: LakeDataset, name: string) => tables.find(({ table }) => table === name);

/** Phones by place and by distance. No phone number leaves the lake. */
export async function summariseQuake(database: Database, dataset: LakeDataset): Promise<Quake> {
  const options = dataset.report?.request.options;
  const quake = options?.at ? quakeOf(options, conventionsOf(options).dateOrder) : undefined;
  const alerts = tableOf(dataset, 'alerts');
  const [extent] = await ask<{ phones: number; nearest: number; farthest: number }>(
    database,
    alerts,
    'SELECT count(*) AS phones, min(distance_km) AS nearest, max(distance_km) AS farthest FROM $table',
  );

  let places: Quake['places'];
  let degrees = 1 / 1024;
  do {
    places = await ask(
      database,
      alerts,
      `SELECT round(avg(lat), 5) AS lat, round(avg(lon), 5) AS lon, coalesce(mode(cell), '') AS cell,
         count(*) AS phones, round(min(distance_km), 1) AS km
       FROM $table AS alerts GROUP BY floor(alerts.lat / ${degrees}), floor(alerts.lon / ${degrees})
       ORDER BY phones DESC, 1, 2 LIMIT ${MOST_PLACES + 1}`,
    );
    degrees *= 4;
  } while (places.length > MOST_PLACES);

  const bands = extent ? await distanceBands(database, alerts, extent.nearest, extent.farthest) : [];
  const origin = quake && {
    at: new Date(quake.time).toISOString(),
    lat: quake.lat,
    lon: quake.lon,
    radiusKm: quake.radiusKm,
  };
  return {
    dataset: dataset.name,
    origin,
    phones: extent?.phones ?? 0,
    secondsTo80Percent: dataset.report?.seconds_to_80_percent,
    places,
    bands,
  };
}

/** Bands of a round width, from the nearest phone to the farthest. */
async function distanceBands(
  database: Database,
  alerts: PublishedTable | undefined,
  nearest: number,
  farthest: number,
) {
  const least = Math.max(1, (farthest - nearest) / MOST_BANDS);
  const width = Math.min(...[1, 2, 5].map((digit) => digit * 10 ** Math.ceil(Math.log10(least / digit))));
  const counts = await ask<{ band: number; phones: number }>(
    database,
    alerts,
    `SELECT floor(distance_km / ${width}) AS band, count(*) AS phones FROM $table GROUP BY 1`,
  );
  const first = Math.floor(nearest / width);
  return Array.from({ length: Math.floor(farthest / width) - first + 1 }, (_, index) => ({
    fromKm: (first + index) * width,
    toKm: (first + index + 1) * width,
    phones: counts.find(({ band }) => band === first + index)?.phones ?? 0,
  }));
}

export async function summariseLogs(database: Database, dataset: LakeDataset): Promise<LogSummary> {
  const read = <Row>(table: string, columns: string, order: string) =>
    ask<Row>(database, tableOf(dataset, table), `SELECT ${columns} FROM $table ORDER BY ${order}`);
  return {
    dataset: dataset.name,
    summary: await read('summary', 'metric, value', 'metric'),
    levels: await read('levels', 'level, lines', `lines DESC, level LIMIT ${MOST_RANKED}`),
    hours: await read('hours', 'hour, lines', 'hour'),
    clients: await read('clients', 'client, requests, failed_requests', `requests DESC, client LIMIT ${MOST_RANKED}`),
    repos: await read('repos', 'repo, requests, core_lines', `requests DESC, repo LIMIT ${MOST_RANKED}`),
  };
}

/** Sessions by day and by level. No name, address or other personal detail leaves the lake. */
export async function summariseActivity(database: Database, dataset: LakeDataset): Promise<ActivitySummary> {
  const has = async (table: PublishedTable | undefined, column: string) =>
    (await ask<{ column_name: string }>(database, table, 'DESCRIBE $table')).some((row) => row.column_name === column);

  const byDay = tableOf(dataset, 'by_day');
  // Runs with --day overlap by a day. For such a day, the run with more sessions is shown.
  const fullest = (await has(byDay, 'sessions')) ? 'ORDER BY day, sessions DESC' : 'ORDER BY day';
  const days: ActivitySummary['days'] = (await has(byDay, 'day'))
    ? await ask(
        database,
        byDay,
        `SELECT DISTINCT ON (day) ${BY_DAY_COLUMNS} FROM $table WHERE day IS NOT NULL ${fullest}`,
      )
    : [];

  const cleaned = tableOf(dataset, 'cleaned');
  const snapshot = daysOf(cleaned).at(-1);
  const latest = cleaned && within(cleaned, { from: snapshot });
  const levels: ActivitySummary['levels'] = (await has(latest, 'activity_level'))
    ? await ask(database, latest, 'SELECT activity_level AS level, count(*) AS sessions FROM $table GROUP BY 1')
    : [];
  return { dataset: dataset.name, days, levels, snapshot };
}
