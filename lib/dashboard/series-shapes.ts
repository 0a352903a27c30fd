/** How each table that is drawn over time becomes rows of `day`, two keys `a` and `b`, and the measures of `Rows`. */
export interface SeriesShape {
  /** The job that publishes the table, and the page's field for it. */
  job: string;
  field: 'tone' | 'sectors' | 'events' | 'themes';
  /** What the keys are, for the sentence on those that did not fit. */
  noun: string;
  rows(view: string): string;
  /** Keys for which this is the same stay in the page, or are left out, together. */
  family: string;
  /** The rows are counted from single events or articles, and have no means. */
  isCounted?: boolean;
  mostKeys?: number;
}

const NO_MEANS = '0 AS volume, 0 AS mean, 0 AS second';

/** By table. */
export const SERIES_SHAPES = new Map<string, SeriesShape>(
  Object.entries({
    pairs: {
      job: 'country-tone',
      field: 'tone',
      noun: 'pairs',
      rows: (view) => `SELECT day, actor1_country AS a, actor2_country AS b, events, articles AS volume,
        avg_tone AS mean, weighted_tone AS second FROM ${view}`,
      // The two directions of a pair.
      family: 'least(a, b), greatest(a, b)',
    },
    sectors: {
      job: 'sector-trends',
      field: 'sectors',
      noun: 'sectors of states',
      rows: (view) => `SELECT day, state AS a, sector AS b, events, mentions AS volume, impact AS mean,
        confidence AS second FROM ${view}`,
      // A share needs all the sectors of its state.
      family: 'a',
    },
    events: {
      job: 'events',
      field: 'events',
      noun: 'event types of countries',
      rows: (view) => `SELECT day, action_country AS a, coalesce(left(event_code, 2), '') AS b, count(*) AS events,
        ${NO_MEANS} FROM ${view} WHERE action_country IS NOT NULL GROUP BY 1, 2, 3`,
      family: 'a',
      isCounted: true,
    },
    articles: {
      job: 'articles',
      field: 'themes',
      noun: 'themes',
      // The empty theme counts all articles. No theme has more, so it is the last key to be left out.
      rows: (view) => `SELECT day, a, '' AS b, count(*) AS events, ${NO_MEANS}
        FROM (SELECT day, unnest(list_append(themes, '')) AS a FROM ${view}) GROUP BY day, a`,
      family: 'a',
      isCounted: true,
      mostKeys: 1001,
    },
  } satisfies Record<string, SeriesShape>),
);
