import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from './answer.ts';
import { within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { attach, type Database, resultOf, rowsOf } from './database.ts';
import { findTable } from './find-table.ts';
import { type PeriodOptions, parseSpan, periodFormat } from './span.ts';
import { exactSum, meanOfMeans } from './sql-text.ts';
import { codeOf } from './typed-names.ts';

export interface SectorOptions extends PlaceOptions, PeriodOptions {
  /** The dataset. Default: `sector-trends`. */
  name?: string;
  /** `CA` or `California`. */
  state?: string;
  /** `BUS` or `Business`. */
  sector?: string;
}

export type SectorRow = {
  period: string;
  state: string;
  sector: string;
  events: number;
  mentions: number;
  impact: number;
  confidence: number | null;
  /** From 0 to 1: this sector's part of the impact of all its state's events in the period. */
  impact_share: number | null;
  confidence_share: number | null;
};

function shareOf(mean: string): string {
  const ofState = exactSum(`${mean} * events`, 'OVER (PARTITION BY period, state)');
  return `${mean} * events / nullif(${ofState}, 0) AS ${mean}_share`;
}

export async function answerSectors(database: Database, options: SectorOptions): Promise<StreamedAnswer & Caveats> {
  const span = parseSpan(options);
  const values: Record<string, string> = { period: periodFormat(options.by) };
  const found = await findTable(database, {
    job: 'sector-trends',
    table: 'sectors',
    ...span,
    name: options.name,
  });
  const view = await attach(database, within(found.table, span));

  const conditions = ['true'];
  for (const column of ['state', 'sector'] as const) {
    const typed = options[column];
    if (typed === undefined) continue;
    const hasCode = async (code: string) =>
      (await rowsOf(database, `SELECT 1 FROM ${view} WHERE ${column} = $code LIMIT 1`, { code })).length > 0;
    values[column] = await codeOf(column, typed, hasCode);
    conditions.push(`${column} = $${column}`);
  }
  const caveats = await caveatsOf(database, found, span, options.by);
  // QUALIFY filters after the windows, so a share is of all sectors even when one is asked for.
  const text = `WITH totals AS (
      SELECT strftime(day, $period) AS period, state, sector, sum(events) AS events, sum(mentions) AS mentions,
        ${meanOfMeans('impact', 'events')} AS impact, ${meanOfMeans('confidence', 'events')} AS confidence
      FROM ${view} GROUP BY 1, 2, 3)
    SELECT *, ${shareOf('impact')}, ${shareOf('confidence')} FROM totals
    QUALIFY ${conditions.join(' AND ')} ORDER BY 1, 2, 3`;
  return { ...(await resultOf(database, text, values)), ...caveats };
}
