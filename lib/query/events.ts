import { findEventType } from '../gdelt/find-event-type.ts';
import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from './answer.ts';
import { within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { type Database, resultOf, rowsOf } from './database.ts';
import { attachOfJob, findTable } from './find-table.ts';
import { attachLookup, EVENT_CODES } from './lookups.ts';
import { type PeriodOptions, parseSpan, periodFormat } from './span.ts';
import { exactSum } from './sql-text.ts';
import { typedPlace } from './typed-names.ts';

export interface EventOptions extends PlaceOptions, PeriodOptions {
  /** The dataset. Default: `events`. */
  name?: string;
  /** Where the action was, as an English name or a CAMEO or ISO code. */
  country?: string;
  /** A CAMEO code, which takes in its subtypes, or a word such as `protest` or `conflict`. */
  type?: string;
}

export type EventRow = {
  period: string;
  /** A FIPS code: `CH` is China. */
  country: string;
  /** Null, as is `event`, for events whose code is none of CAMEO's. */
  event_root_code: string | null;
  event: string | null;
  events: number;
  /** From 0 to 1: of all the country's events in the period, whatever type was asked for. */
  share: number;
  goldstein: number | null;
  avg_tone: number;
};

const NEEDED = ['day', 'action_country', 'event_code', 'goldstein', 'tone'];

export async function answerEvents(database: Database, options: EventOptions): Promise<StreamedAnswer & Caveats> {
  const span = parseSpan(options);
  const values: Record<string, string | string[]> = { period: periodFormat(options.by) };
  const place = options.country === undefined ? undefined : typedPlace(options.country);
  const type = options.type === undefined ? undefined : findEventType(options.type);
  const wanted = { job: 'events', table: 'events', ...span, name: options.name };
  const found = await findTable(database, wanted);
  const view = await attachOfJob(database, within(found.table, span), wanted, NEEDED);
  await attachLookup(database, EVENT_CODES);

  const caveats = await caveatsOf(database, found, span, options.by);
  if (place) {
    values.countries = place.codes;
    caveats.notes.push(...place.notes);
    if (place.codes.length > 1)
      caveats.notes.push(`That country has the codes ${place.codes.join(' and ')}, each with its own rows and shares.`);
  } else {
    const [nowhere] = await rowsOf<{ events: number }>(
      database,
      `SELECT count(*) - count(action_country) AS events FROM ${view}`,
    );
    if (nowhere?.events) caveats.notes.push(`Left out, for having no place: ${nowhere.events} of the events.`);
  }
  // Rows of a subtype, such as riots, are named for it and not for its root.
  const [subtype] = type?.codes.filter((code) => code.length > 2) ?? [];
  if (type) values.types = type.codes;
  if (subtype) values.subtype = subtype;
  const isAsked = type ? `coalesce(list_contains($types, left(event_code, ${subtype?.length ?? 2})), false)` : 'true';

  const text = `WITH totals AS (
      SELECT strftime(day, $period) AS period, action_country AS country, roots.code AS event_root_code,
        ${isAsked} AS is_asked, count(*) AS events, ${exactSum('happened.goldstein')} / count(happened.goldstein) AS goldstein,
        ${exactSum('tone')} / count(*) AS avg_tone
      FROM ${view} happened LEFT JOIN event_codes roots ON roots.code = left(event_code, 2)
      WHERE ${place ? 'list_contains($countries, action_country)' : 'action_country IS NOT NULL'} GROUP BY 1, 2, 3, 4)
    SELECT period, country, event_root_code, label AS event, events,
      events / sum(events) OVER (PARTITION BY period, country) AS share, totals.goldstein, avg_tone
    FROM totals LEFT JOIN event_codes ON code = ${subtype ? '$subtype' : 'event_root_code'}
    QUALIFY is_asked ORDER BY 1, 2, 3`;
  return { ...(await resultOf(database, text, values)), ...caveats };
}
