import { UsageError } from '../contracts/errors.ts';
import { nearest, oneOf } from '../formats/text/suggest.ts';
import type { PlaceOptions } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import { resultOfRows, type StreamedAnswer } from './answer.ts';
import { wholeIfSmall, within } from './catalog.ts';
import { type Caveats, caveatsOf } from './caveats.ts';
import { attach, type Database, rowsOf } from './database.ts';
import { attachOfJob, findTable } from './find-table.ts';
import { type PeriodOptions, parseSpan, periodFormat } from './span.ts';
import { exactSum } from './sql-text.ts';
import { typedPlace } from './typed-names.ts';

/** An article must match every filter that is given. Letter case is ignored. */
export interface ArticleOptions extends PlaceOptions, PeriodOptions {
  /** The dataset. Default: `articles`. */
  name?: string;
  /** One of GDELT's themes, such as `PROTEST` or `ENV_CLIMATECHANGE`. */
  theme?: string;
  /** A whole name. */
  person?: string;
  organization?: string;
  /** A country that the article names a place in, as an English name or a CAMEO or ISO code. */
  country?: string;
  /** The site, with its subdomains: `bbc.co.uk`. */
  domain?: string;
}

export type ArticleRow = {
  period: string;
  articles: number;
  /** From 0 to 1: of all the dataset's articles in the period. */
  share: number;
  avg_tone: number | null;
};

const COLUMNS = ['period', 'articles', 'share', 'avg_tone'] as const;
/** How many of the commonest values are searched for a near spelling. */
const MOST_CANDIDATES = 20_000;

const inList = (column: string) => ({
  column,
  values: `unnest(${column})`,
  has: (value: string) => `list_contains([lower(item) FOR item IN ${column}], lower(${value}))`,
});

const FIELDS = {
  theme: { ...inList('themes'), tidy: (typed: string) => typed.replace(/\s+/g, '_') },
  person: { ...inList('persons'), tidy: (typed: string) => typed.replace(/\s+/g, ' ') },
  organization: { ...inList('organizations'), tidy: (typed: string) => typed.replace(/\s+/g, ' ') },
  domain: {
    column: 'source',
    values: 'source',
    has: (value: string) => `ends_with('.' || lower(source), '.' || lower(${value}))`,
    tidy: (typed: string) => typed.replace(/^(https?:\/\/)?(www\.)?|\/$/gi, ''),
  },
};

type Term = { flag: keyof typeof FIELDS; value: string };

export async function answerArticles(database: Database, options: ArticleOptions): Promise<StreamedAnswer & Caveats> {
  const span = parseSpan(options);
  const values: Record<string, string | string[]> = { period: periodFormat(options.by) };
  const place = options.country === undefined ? undefined : typedPlace(options.country);
  const terms = (Object.keys(FIELDS) as Term['flag'][]).flatMap((flag) => {
    const typed = options[flag];
    return typed === undefined ? [] : { flag, value: FIELDS[flag].tidy(typed.trim()) };
  });
  const wanted = { job: 'articles', table: 'articles', ...span, name: options.name };
  const found = await findTable(database, wanted);
  const needed = ['day', 'tone', ...terms.map(({ flag }) => FIELDS[flag].column), ...(place ? ['countries'] : [])];
  const view = await attachOfJob(database, within(found.table, span), wanted, needed);

  const conditions = ['true', ...terms.map(({ flag }) => FIELDS[flag].has(`$${flag}`))];
  for (const { flag, value } of terms) values[flag] = value;
  if (place) {
    values.countries = place.codes;
    conditions.push('list_has_any(countries, $countries)');
  }
  // A period in which no article matches has a row of 0, so that it differs from one with no files.
  const rows = await rowsOf<ArticleRow>(
    database,
    `SELECT period, count(*) FILTER (matches) AS articles, count(*) FILTER (matches) / count(*) AS share,
       ${exactSum('tone')} / count(tone) AS avg_tone
     FROM (SELECT strftime(day, $period) AS period, ${conditions.join(' AND ')} AS matches,
       CASE WHEN matches THEN article.tone END AS tone FROM ${view} article)
     GROUP BY period ORDER BY period`,
    values,
  );

  const caveats = await caveatsOf(database, found, span, options.by);
  caveats.notes.push(...(place?.notes ?? []));
  if (rows.length === 0 || rows.some(({ articles }) => articles > 0))
    return { ...resultOfRows(COLUMNS, rows), ...caveats };
  // Look in the other days too, if that is cheap. A value that occurs there is not a misspelling.
  const known = await attach(database, wholeIfSmall(found.table, within(found.table, span)));
  for (const term of terms) caveats.notes.push(...(await adviceOn(database, known, term)));
  return { ...resultOfRows(COLUMNS, []), ...caveats };
}

/** Suggests spellings for a value that no article has. For a theme that is an error, since themes are a fixed list. */
async function adviceOn(database: Database, view: string, { flag, value }: Term): Promise<string[]> {
  const field = FIELDS[flag];
  if ((await rowsOf(database, `SELECT 1 FROM ${view} WHERE ${field.has('$value')} LIMIT 1`, { value })).length > 0)
    return [];
  const rows = await rowsOf<{ known: string }>(
    database,
    `SELECT known FROM (SELECT ${field.values} AS known FROM ${view}) WHERE known IS NOT NULL
     GROUP BY known ORDER BY count(*) DESC, known LIMIT ${MOST_CANDIDATES}`,
  );
  const near = nearest(value, rows, ({ known }) => [known, ...known.split('.', 1)]).map(({ known }) =>
    JSON.stringify(known),
  );
  const listing = `fanlake sql "SELECT ${flag}, count(*) FROM (SELECT ${field.values} AS ${flag} FROM ${view.slice(1, -1)}) GROUP BY 1 ORDER BY 2 DESC"`;
  const advice =
    near.length > 0 ? `Did you mean ${oneOf(near)}?` : `To list them:\n  ${listing}${placeFlag(database.options)}`;
  const sentence = `No article of these days has the ${flag} ${JSON.stringify(value)}. ${advice}`;
  if (flag === 'theme') throw new UsageError(sentence);
  return [sentence];
}
