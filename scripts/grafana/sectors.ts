import { SECTOR_NAMES, STATE_NAMES } from '../../lib/gdelt/states.ts';
import { dashboardOf, filesPanel, lines, selector, table } from './parts.ts';
import { IN_RANGE, namesTable, PERIOD, PERIODS, TIME, tableOf, variable, weighted } from './sql.ts';

const SECTORS = tableOf('sectors');
const CHOSEN_SECTORS = `sector IN (${variable('sector')})`;

const choices = (column: string, names: ReadonlyMap<string, string>, order: string) =>
  `SELECT code AS __value, coalesce(name, code) AS __text
FROM (SELECT ${column} AS code, sum(events) AS events FROM ${SECTORS} GROUP BY 1) AS codes
LEFT JOIN ${namesTable(names)} USING (code) ORDER BY ${order}`;

/** The measures of each sector within each `group`. A share is of all sectors, whichever are chosen. */
const totals = (group: string, condition: string) => {
  const share = (mean: string) =>
    `sum(${mean} * events) / nullif(sum(sum(${mean} * events)) OVER (PARTITION BY ${group}), 0) AS ${mean}_share`;
  return `(SELECT ${group}, sector, sum(events)::bigint AS events, sum(mentions)::bigint AS mentions,
    ${weighted('impact', 'events')} AS impact, ${weighted('confidence', 'events')} AS confidence,
    ${share('impact')},
    ${share('confidence')}
  FROM (SELECT *, ${PERIOD} AS period FROM ${SECTORS} WHERE ${IN_RANGE} AND ${condition}) AS rows GROUP BY 1, 2) AS totals`;
};

const IN_STATE = `state = ${variable('state')}`;

/** A line for each chosen sector in the chosen state. */
const bySector = (measure: string) => `SELECT ${TIME}, name AS metric, ${measure}::float8 AS value
FROM ${PERIODS}
CROSS JOIN (SELECT code AS sector, name FROM ${namesTable(SECTOR_NAMES)}) AS sectors
LEFT JOIN ${totals('period', IN_STATE)} USING (period, sector)
WHERE ${CHOSEN_SECTORS} ORDER BY 1, 2`;

const ranking = (title: string, condition: string) =>
  table(
    title,
    `SELECT * FROM ${totals('state', condition)}\nWHERE ${CHOSEN_SECTORS} ORDER BY impact_share DESC, 1, 2`,
  ).overrideByRegexp('.*_share', [{ id: 'unit', value: 'percentunit' }]);

export const sectors = dashboardOf({
  uid: 'fanlake-sectors',
  title: 'Sector trends',
  text: "Impact runs from 0 (most conflictual) to 100 (most cooperative). A share is a sector's part of its state's summed impact or confidence.",
  table: 'sectors',
  column: 'impact',
})
  .withVariable(selector('state', 'State', choices('state', STATE_NAMES, 'events DESC, code')))
  .withVariable(
    selector('sector', 'Sector', choices('sector', SECTOR_NAMES, '__text'))
      .multi(true)
      .includeAll(true)
      .current({ text: ['All'], value: ['$__all'] }),
  )
  .withPanel(lines('Share of impact', bySector('impact_share')).unit('percentunit').min(0))
  .withPanel(lines('Share of confidence', bySector('confidence_share')).unit('percentunit').min(0))
  .withPanel(lines('Impact', bySector('impact')).min(0).max(100))
  .withPanel(lines('Events', bySector('events')).min(0))
  .withPanel(ranking('Sectors of the state', IN_STATE))
  .withPanel(ranking('The chosen sectors in all states', 'true'))
  .withPanel(filesPanel().span(24).height(6));
