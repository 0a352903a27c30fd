import { UsageError } from '../contracts/errors.ts';
import { parseDecimal } from '../formats/text/values.ts';
import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from './answer.ts';
import { within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { attach, type Database, resultOf } from './database.ts';
import { findTable } from './find-table.ts';
import { hasActor, type PairOptions, pairFilter, parsePair } from './pair-filter.ts';
import { type PeriodOptions, parseSpan, periodFormat } from './span.ts';
import { exactSum, meanOfMeans } from './sql-text.ts';
import { actorCodes } from './typed-names.ts';

export interface ToneOptions extends PlaceOptions, PeriodOptions, PairOptions {
  /** The dataset. Default: `country-tone`, or `events` with `bbox`. */
  name?: string;
  /** Keeps pairs with this country on either side. */
  country?: string;
  /** Keeps events whose action lies in this box: west, south, east and north, in degrees. */
  bbox?: string | readonly [number, number, number, number];
}

export type ToneRow = {
  period: string;
  actor1_country: string;
  actor2_country: string;
  events: number;
  articles: number;
  avg_tone: number;
  weighted_tone: number | null;
  conflict_events: number;
};

const OF_PAIRS = `sum(events) AS events, sum(articles) AS articles, ${meanOfMeans('avg_tone', 'events')} AS avg_tone,
  ${meanOfMeans('weighted_tone', 'articles')} AS weighted_tone, sum(conflict_events) AS conflict_events`;

const OF_EVENTS = `count(*) AS events, sum(articles) AS articles, ${exactSum('tone')} / count(*) AS avg_tone,
  ${exactSum('tone * articles')} / nullif(sum(articles), 0) AS weighted_tone,
  count(*) FILTER (quad_class IN (3, 4)) AS conflict_events`;

/** A box whose west edge is east of its east edge crosses the antimeridian. */
const IN_BOX = `action_lat BETWEEN $south AND $north AND CASE WHEN $west <= $east
  THEN action_lon BETWEEN $west AND $east ELSE action_lon >= $west OR action_lon <= $east END`;

export async function answerTone(database: Database, options: ToneOptions): Promise<StreamedAnswer & Caveats> {
  const span = parseSpan(options);
  const box = options.bbox === undefined ? undefined : parseBox(options.bbox);
  const pair = parsePair(options);
  const values: Record<string, string | number | string[]> = { period: periodFormat(options.by), ...box };

  const source = box ? { job: 'events', table: 'events' } : { job: 'country-tone', table: 'pairs' };
  const found = await findTable(database, { ...source, ...span, name: options.name });
  const view = await attach(database, within(found.table, span));
  const hasCode = hasActor(database, view);

  const conditions = ['actor1_country IS NOT NULL AND actor2_country IS NOT NULL', ...(box ? [IN_BOX] : [])];
  if (pair) {
    const filter = await pairFilter(pair, options.bothWays, hasCode);
    Object.assign(values, filter.values);
    conditions.push(filter.condition);
  }
  if (options.country !== undefined) {
    values.country = await actorCodes(options.country, hasCode);
    conditions.push('list_contains($country, actor1_country) OR list_contains($country, actor2_country)');
  }
  const caveats = await caveatsOf(database, found, span, options.by);
  const text = `SELECT strftime(day, $period) AS period, actor1_country, actor2_country, ${box ? OF_EVENTS : OF_PAIRS}
    FROM ${view} WHERE (${conditions.join(') AND (')}) GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`;
  return { ...(await resultOf(database, text, values)), ...caveats };
}

function parseBox(bbox: NonNullable<ToneOptions['bbox']>) {
  const edges = typeof bbox === 'string' ? bbox.split(',').map((edge) => parseDecimal(edge.trim())) : bbox;
  const [west = Number.NaN, south = Number.NaN, east = Number.NaN, north = Number.NaN] = edges;
  if (
    edges.length === 4 &&
    Math.abs(west) <= 180 &&
    Math.abs(east) <= 180 &&
    -90 <= south &&
    south <= north &&
    north <= 90
  ) {
    return { west, south, east, north };
  }
  throw new UsageError(
    `--bbox cannot be ${JSON.stringify(String(bbox))}. Type west, south, east and north in degrees: --bbox -5,42,8,51`,
  );
}
