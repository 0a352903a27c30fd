import type { PlaceOptions } from '../place.ts';
import { type Answer, collect, type StreamedAnswer } from './answer.ts';
import type { ArticleOptions, ArticleRow } from './articles.ts';
import type { Database } from './database.ts';
import type { EventOptions, EventRow } from './events.ts';
import type { SectorOptions, SectorRow } from './sectors.ts';
import type { ShiftOptions, ShiftRow } from './shifts.ts';
import type { SqlOptions } from './sql.ts';
import type { StoryOptions, StoryRow } from './stories.ts';
import type { ToneOptions, ToneRow } from './tone.ts';
import type { Value } from './values.ts';

export type {
  Answer,
  ArticleOptions,
  ArticleRow,
  EventOptions,
  EventRow,
  SectorOptions,
  SectorRow,
  ShiftOptions,
  ShiftRow,
  SqlOptions,
  StoryOptions,
  StoryRow,
  ToneOptions,
  ToneRow,
  Value,
};

/** The tone of news between pairs of countries, as `fanlake query tone` gives it. */
export function queryTone(options: ToneOptions = {}): Promise<Answer<ToneRow>> {
  return ask(options, async (database) => (await import('./tone.ts')).answerTone(database, options));
}

/** Pairs whose tone or share of events is unusual on a day, as `fanlake query shifts` gives them. */
export function queryShifts(options: ShiftOptions = {}): Promise<Answer<ShiftRow>> {
  return ask(options, async (database) => (await import('./shifts.ts')).answerShifts(database, options));
}

/** The articles behind a pair, as `fanlake query stories` gives them. */
export function queryStories(options: StoryOptions): Promise<Answer<StoryRow>> {
  return ask(options, async (database) => (await import('./stories.ts')).answerStories(database, options));
}

/** Events by country and type, as `fanlake query events` gives them. */
export function queryEvents(options: EventOptions = {}): Promise<Answer<EventRow>> {
  return ask(options, async (database) => (await import('./events.ts')).answerEvents(database, options));
}

/** How much was written on a theme, person or place, as `fanlake query articles` gives it. */
export function queryArticles(options: ArticleOptions = {}): Promise<Answer<ArticleRow>> {
  return ask(options, async (database) => (await import('./articles.ts')).answerArticles(database, options));
}

/** Sectors by US state, as `fanlake query sectors` gives them. */
export function querySectors(options: SectorOptions = {}): Promise<Answer<SectorRow>> {
  return ask(options, async (database) => (await import('./sectors.ts')).answerSectors(database, options));
}

/** DuckDB's SQL, in which every published table is a view such as `country_tone_pairs`. */
export function sql<Row = Record<string, Value>>(text: string, options: SqlOptions = {}): Promise<Answer<Row>> {
  return ask(options, async (database) => (await import('./sql.ts')).answerSql(database, text, options));
}

/** DuckDB is loaded only now, so that a program that only runs jobs does not wait for it. */
async function ask<Row>(
  place: PlaceOptions,
  answer: (database: Database) => Promise<StreamedAnswer>,
): Promise<Answer<Row>> {
  const { withDatabase } = await import('./database.ts');
  return withDatabase(place, async (database) => collect<Row>(await answer(database)));
}
