import { StackingConfigBuilder, StackingMode } from '@grafana/grafana-foundation-sdk/common';
import { bars, dashboardOf, filesPanel, table } from './parts.ts';
import { FILES_BY_DAY, IN_RANGE, PERIOD, TIME, tableOf } from './sql.ts';

const OUTCOME_COLORS = { loaded: 'green', empty: 'blue', missing: 'orange', failed: 'red', unlisted: 'gray' };
const SUMS = Object.keys(OUTCOME_COLORS)
  .map((outcome) => `sum(${outcome})::bigint AS ${outcome}`)
  .join(', ');
const ROWS = `${tableOf('coverage')} WHERE ${IN_RANGE}`;

const outcomes = bars(
  'Files by outcome',
  `SELECT ${TIME}, ${SUMS}\nFROM (SELECT *, ${PERIOD} AS period FROM ${ROWS}) AS rows GROUP BY period ORDER BY 1`,
).stacking(new StackingConfigBuilder().mode(StackingMode.Normal));
for (const [outcome, fixedColor] of Object.entries(OUTCOME_COLORS)) {
  outcomes.overrideByName(outcome, [{ id: 'color', value: { mode: 'fixed', fixedColor } }]);
}

export const coverage = dashboardOf({
  uid: 'fanlake-coverage',
  title: 'Coverage',
  text: 'GDELT has 96 files a day of each feed and kind. A **missing** file was listed and not there, a **failed** one could not be read, and an **unlisted** one was in no run. `fanlake retry` tries the first two again.',
  table: 'coverage',
  column: 'expected',
})
  .withPanel(filesPanel())
  .withPanel(outcomes)
  .withPanel(
    table(
      'Days that lack files',
      `SELECT to_char(day, 'YYYY-MM-DD') AS day, present, expected FROM ${FILES_BY_DAY}\nWHERE present < expected ORDER BY 1 DESC`,
    ),
  )
  .withPanel(table('Files by feed and kind', `SELECT feed, kind, ${SUMS}\nFROM ${ROWS} GROUP BY 1, 2 ORDER BY 1, 2`));
