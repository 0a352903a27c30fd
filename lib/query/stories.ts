import { UsageError } from '../contracts/errors.ts';
import { addDays } from '../formats/text/day.ts';
import type { PlaceOptions } from '../place.ts';
import type { StreamedAnswer } from './answer.ts';
import { listTables, onDays, type PublishedTable, wholeIfSmall, within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { attach, columnsOf, type Database, resultOf, rowsOf } from './database.ts';
import { attachOfJob, findTable, runCommand } from './find-table.ts';
import { attachLookup, EVENT_CODES } from './lookups.ts';
import { hasActor, type PairOptions, pairFilter, parsePair } from './pair-filter.ts';
import { type DayOptions, parseSpan } from './span.ts';
import { exactSum } from './sql-text.ts';

export interface StoryOptions extends PlaceOptions, DayOptions, PairOptions {
  /** The dataset. Default: `events`. Titles come from any dataset of `articles`. */
  name?: string;
  pair: NonNullable<PairOptions['pair']>;
}

export type StoryRow = {
  /** As GDELT gave it, which need not be a web address. */
  url: string;
  title: string | null;
  events: number;
  /** The sum of its events' NumArticles. */
  articles: number;
  avg_tone: number;
  /** The commonest type of its events, in words. */
  event: string | null;
};

export type PairOnDay = { day: string; actor1_country: string; actor2_country: string };

const SOURCE = { job: 'events', table: 'events' };
const NEEDED = ['day', 'added_at', 'actor1_country', 'actor2_country', 'event_code', 'articles', 'tone', 'source_url'];

/** Temporary tables: the events that were asked for, and the titles of their URLs. */
const CHOSEN = 'fanlake_chosen_events';
const TITLES = 'fanlake_titles';

export async function answerStories(database: Database, options: StoryOptions): Promise<StreamedAnswer & Caveats> {
  const span = parseSpan(options);
  const pair = parsePair(options);
  if (!pair) throw new UsageError('Say whose stories, as in: fanlake query stories --pair FRA,ARG');
  const wanted = { ...SOURCE, ...span, name: options.name };
  const found = await findTable(database, wanted);
  const view = await attachOfJob(database, within(found.table, span), wanted, NEEDED);
  const { condition, values } = await pairFilter(pair, options.bothWays, hasActor(database, view));
  await rowsOf(
    database,
    `CREATE OR REPLACE TEMP TABLE ${CHOSEN} AS SELECT ${NEEDED} FROM ${view} WHERE ${condition}`,
    values,
  );
  const hasArticles = await findTitles(database);

  const caveats = await caveatsOf(database, found, span);
  const [chosen] = await rowsOf<{ lacking: number; day: string | null }>(
    database,
    `SELECT count(*) - count(source_url) AS lacking, max(added) AS day
     FROM (SELECT source_url, coalesce(added_at::DATE, day) AS added FROM ${CHOSEN})`,
  );
  if (chosen?.lacking) caveats.notes.push(`Left out, for having no URL: ${chosen.lacking} of the pair's events.`);
  if (chosen?.day && !hasArticles) {
    const command = runCommand(database, {
      job: 'articles',
      from: chosen.day,
      isDemo: caveats.isSynthetic,
    });
    caveats.notes.push(
      `Titles come from the job articles, whose files are big. Load a day of them with:\n  ${command}`,
    );
  }
  return { ...(await resultOf(database, `${storiesBy([])} ORDER BY articles DESC, url`)), ...caveats };
}

/** The first `each` stories of many pairs and days, in one pass. None, if the lake has no such dataset. */
export async function topStories(
  database: Database,
  wanted: readonly PairOnDay[],
  { each, name = SOURCE.job }: { each: number; name?: string },
): Promise<(PairOnDay & StoryRow)[]> {
  const table = (await listTables(database.lake, name)).find(({ table }) => table === SOURCE.table);
  if (!table || wanted.length === 0) return [];
  const view = await attachOfJob(
    database,
    onDays(
      table,
      wanted.map(({ day }) => day),
    ),
    SOURCE,
    NEEDED,
  );
  const keys = ['day', 'actor1_country', 'actor2_country'] as const;
  await rowsOf(
    database,
    `CREATE OR REPLACE TEMP TABLE ${CHOSEN} AS SELECT ${NEEDED} FROM ${view} SEMI JOIN
       (SELECT unnest($day)::DATE AS day, unnest($actor1_country) AS actor1_country, unnest($actor2_country) AS actor2_country)
       USING (${keys})`,
    Object.fromEntries(keys.map((key) => [key, wanted.map((row) => row[key])])),
  );
  await findTitles(database);
  return rowsOf(
    database,
    `${storiesBy(keys)} QUALIFY row_number() OVER (PARTITION BY ${keys} ORDER BY articles DESC, url) <= $each
     ORDER BY ${keys}, articles DESC, url`,
    { each },
  );
}

/** The chosen events, a row for each URL and `keys`. Of two types that are as common, the lower code wins. */
function storiesBy(keys: readonly string[]): string {
  const key = [...keys, 'url'];
  return `WITH typed AS (
      SELECT *, count(event_code) OVER (PARTITION BY ${key}, event_code) AS of_type
      FROM (SELECT *, source_url AS url FROM ${CHOSEN} WHERE source_url IS NOT NULL)),
    stories AS (
      SELECT ${key}, count(*) AS events, sum(articles) AS articles, ${exactSum('tone')} / count(*) AS avg_tone,
        first(event_code ORDER BY of_type DESC, event_code) AS code
      FROM typed GROUP BY ${key})
    SELECT ${key}, title, events, articles, avg_tone, coalesce(subtype.label, root.label, stories.code) AS event
    FROM stories LEFT JOIN ${TITLES} USING (url)
      LEFT JOIN event_codes subtype ON subtype.code = stories.code AND subtype.code <> subtype.root || '0'
      LEFT JOIN event_codes root ON root.code = left(stories.code, 2)`;
}

/** Fills the table of titles, and says whether the lake has any articles of those days. */
async function findTitles(database: Database): Promise<boolean> {
  await attachLookup(database, EVENT_CODES);
  // An article's day is the day on which its events were added, which may be long after they happened.
  const rows = await rowsOf<{ day: string }>(
    database,
    `SELECT DISTINCT coalesce(added_at::DATE, day) AS day FROM ${CHOSEN}`,
  );
  const days = rows.flatMap(({ day }) => [addDays(day, -1), day, addDays(day, 1)]);
  const selections: string[] = [];
  let hasDays = false;
  for (const whole of (await listTables(database.lake)).filter(isArticles)) {
    const ofDays = onDays(whole, days);
    const table = wholeIfSmall(whole, ofDays);
    if (table.parts.length === 0 || days.length === 0) continue;
    const view = await attach(database, table);
    const columns = await columnsOf(database, view);
    if (!['url', 'title'].every((name) => columns.includes(name))) continue;
    selections.push(`SELECT url, title FROM ${view}`);
    hasDays ||= ofDays.parts.length > 0;
  }
  const articles = selections.join(' UNION ALL ') || 'SELECT NULL::VARCHAR AS url, NULL::VARCHAR AS title';
  await database.connection.run(
    `CREATE OR REPLACE TEMP TABLE ${TITLES} AS SELECT url, min(title) AS title FROM (${articles})
     WHERE url IN (SELECT source_url FROM ${CHOSEN}) GROUP BY url`,
  );
  return hasDays;
}

const isArticles = ({ table }: PublishedTable) => table === 'articles';
