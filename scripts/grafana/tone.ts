import { COUNTRIES } from '../../lib/gdelt/countries.ts';
import { dashboardOf, filesPanel, lines, selector, table } from './parts.ts';
import { IN_RANGE, namesTable, PERIOD, PERIODS, TIME, tableOf, variable, weighted } from './sql.ts';

const NAMES = namesTable(COUNTRIES.flatMap(({ cameo, name }) => cameo.map((code) => [code, name] as const)));
const PAIRS = tableOf('pairs');
const [COUNTRY, OTHER] = [variable('country'), variable('other')];
const AVG_TONE = weighted('avg_tone', 'events');
const WEIGHTED_TONE = weighted('weighted_tone', 'articles');

/** The countries on either side of some pairs, busiest first. */
const countries = (pairs: string, order = '') => `SELECT code AS __value, coalesce(name, code) AS __text
FROM (SELECT unnest(ARRAY[actor1_country, actor2_country]) AS code, sum(events) AS events
  FROM ${PAIRS} WHERE ${pairs} GROUP BY actor1_country, actor2_country) AS sides
LEFT JOIN ${NAMES} USING (code) GROUP BY code, name ORDER BY ${order}sum(events) DESC, code`;

/** A line for each direction of the chosen pair. */
const byDirection = (measure: string) => `SELECT ${TIME}, actor1_country || ' → ' || actor2_country AS metric, value
FROM ${PERIODS}
CROSS JOIN (SELECT ${COUNTRY}, ${OTHER} UNION SELECT ${OTHER}, ${COUNTRY}) AS directions (actor1_country, actor2_country)
LEFT JOIN (
  SELECT ${PERIOD} AS period, actor1_country, actor2_country, (${measure})::float8 AS value FROM ${PAIRS}
  WHERE ${IN_RANGE} AND (actor1_country, actor2_country) IN ((${COUNTRY}, ${OTHER}), (${OTHER}, ${COUNTRY}))
  GROUP BY 1, 2, 3) AS totals USING (period, actor1_country, actor2_country)
ORDER BY 1, 2`;

const BUSIEST_PAIRS = `SELECT actor1_country, actor2_country, sum(events)::bigint AS events, sum(articles)::bigint AS articles,
  ${AVG_TONE} AS avg_tone, ${WEIGHTED_TONE} AS weighted_tone, sum(conflict_events)::bigint AS conflict_events
FROM ${PAIRS} WHERE ${IN_RANGE} AND ${COUNTRY} IN (actor1_country, actor2_country)
GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`;

export const tone = dashboardOf({
  uid: 'fanlake-tone',
  title: 'Tone by pair',
  text: "**Tone describes the wording of whole articles, not one country's opinion of another.** It runs from -100 to 100, and mostly lies within 10 of zero. An arrow points from the actor to the one acted upon.",
  table: 'pairs',
  column: 'avg_tone',
})
  .withVariable(selector('country', 'Country', countries('true')))
  .withVariable(
    selector('other', 'And', countries(`${COUNTRY} IN (actor1_country, actor2_country)`, `code = ${COUNTRY}, `)),
  )
  .withPanel(lines('Average tone', byDirection(AVG_TONE)).decimals(2))
  .withPanel(lines('Tone weighted by articles', byDirection(WEIGHTED_TONE)).decimals(2))
  .withPanel(lines('Events', byDirection('sum(events)')).min(0))
  .withPanel(
    lines('Share of events that are conflict', byDirection('sum(conflict_events) / sum(events)'))
      .unit('percentunit')
      .min(0),
  )
  .withPanel(table("The country's pairs, busiest first", BUSIEST_PAIRS))
  .withPanel(filesPanel());
