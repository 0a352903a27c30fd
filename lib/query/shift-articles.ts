import { listTables, onDays, type PublishedTable } from './catalog.ts';
import { attach, columnsOf, type Database, rowsOf } from './database.ts';
import { ARTICLE, FEWEST_EVENTS, findShifts, type PairsOfDay, type Shift } from './shift-score.ts';

/*
 * The table of pairs has no URLs, so the score can allow only for an article of ordinary size. Where the lake has the
 * same events row by row, a bigger article is found there, and the day is scored again without it.
 */

const NEEDED = ['actor1_country', 'actor2_country', 'tone', 'source_url'];

type Article = { pair: string; events: number; tone: number; ofPair: number };

export async function eventTables({ lake }: Database): Promise<PublishedTable[]> {
  return (await listTables(lake)).filter(({ table }) => table === 'events');
}

/** Finds a day's shifts. Those that vanish without one big article are returned separately. */
export async function findShiftsCheckingArticles(
  database: Database,
  tables: readonly PublishedTable[],
  today: PairsOfDay,
  before: readonly PairsOfDay[],
): Promise<{ shifts: Shift[]; ofOneArticle: Shift[] }> {
  const found = findShifts(today, before);
  const articles = await bigArticles(database, tables, today, found);
  if (articles.length === 0) return { shifts: found, ofOneArticle: [] };
  const without = findShifts(articles.reduce(withoutArticle, today), before);
  const stands = (shift: Shift) => without.some((other) => isSame(shift, other));
  return { shifts: found.filter(stands), ofOneArticle: found.filter((shift) => !stands(shift)) };
}

function isSame(one: Shift, other: Shift): boolean {
  const isRise = ({ value, usual }: Shift) => value > usual;
  return one.pair === other.pair && one.measure === other.measure && isRise(one) === isRise(other);
}

/** The day without the article's events. Enough of them are kept for the pair to reach `FEWEST_EVENTS`. */
function withoutArticle(today: PairsOfDay, article: Article): PairsOfDay {
  const { events = 0, tone = 0 } = today.pairs.get(article.pair) ?? {};
  const cut = Math.min(article.events, events - FEWEST_EVENTS);
  const rest = { events: events - cut, tone: (tone * events - article.tone * cut) / (events - cut) };
  return { day: today.day, events: today.events - cut, pairs: new Map(today.pairs).set(article.pair, rest) };
}

/** The biggest article of each shift's pair, if it is bigger than the score allows for. */
async function bigArticles(
  database: Database,
  tables: readonly PublishedTable[],
  today: PairsOfDay,
  shifts: readonly Shift[],
): Promise<Article[]> {
  const eventsOf = (pair: string) => today.pairs.get(pair)?.events ?? 0;
  const unseen = new Set(shifts.map(({ pair }) => pair).filter((pair) => eventsOf(pair) > ARTICLE.events));
  const articles: Article[] = [];
  for (const table of tables.map((table) => onDays(table, [today.day]))) {
    if (unseen.size === 0 || table.parts.length === 0) continue;
    const view = await attach(database, table);
    const columns = await columnsOf(database, view);
    if (!NEEDED.every((name) => columns.includes(name))) continue;
    const rows = await rowsOf<Article>(
      database,
      `SELECT actor1_country || chr(9) || actor2_country AS pair, source_url AS url, count(source_url) AS events,
         avg(tone) AS tone, sum(count(*)) OVER (PARTITION BY pair) AS "ofPair"
       FROM ${view} WHERE list_contains($pairs, pair) GROUP BY pair, url
       QUALIFY row_number() OVER (PARTITION BY pair ORDER BY count(source_url) DESC, url) = 1`,
      { pairs: [...unseen] },
    );
    // If the two tables count the pair's events differently, they were made from different files, and the article is
    // ignored.
    for (const article of rows.filter(({ pair, ofPair }) => ofPair === eventsOf(pair))) {
      unseen.delete(article.pair);
      if (article.events > ARTICLE.events) articles.push(article);
    }
  }
  return articles;
}
