import {
  GraphDrawStyle,
  SortOrder,
  TooltipDisplayMode,
  VisibilityMode,
  VizLegendOptionsBuilder,
  VizTooltipOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import {
  CustomVariableBuilder,
  DashboardBuilder,
  DashboardCursorSync,
  DashboardLinkBuilder,
  DashboardLinkType,
  QueryVariableBuilder,
  VariableRefresh,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TextBuilder } from '@grafana/grafana-foundation-sdk/text';
import { PanelBuilder as TimeSeriesBuilder } from '@grafana/grafana-foundation-sdk/timeseries';
import { FILES_BY_DAY, PERIOD, TIME, tableOf, variable } from './sql.ts';

/** The one in grafana/provisioning/datasources. */
const DATASOURCE = { type: 'grafana-postgresql-datasource', uid: 'fanlake' };
const CREDIT = 'Data: [the GDELT Project](https://www.gdeltproject.org/). All days are UTC.';

/** The SDK has no builder for PostgreSQL's queries. */
function query(rawSql: string, format: 'time_series' | 'table') {
  const target = { refId: 'A', datasource: DATASOURCE, editorMode: 'code', rawQuery: true, format, rawSql };
  return { build: () => ({ ...target, _implementsDataqueryVariant() {} }) };
}

export const lines = (title: string, sql: string) =>
  new TimeSeriesBuilder()
    .title(title)
    .datasource(DATASOURCE)
    .withTarget(query(sql, 'time_series'))
    .legend(new VizLegendOptionsBuilder().showLegend(true))
    .tooltip(new VizTooltipOptionsBuilder().mode(TooltipDisplayMode.Multi).sort(SortOrder.Descending))
    .showPoints(VisibilityMode.Always)
    .pointSize(4)
    .spanNulls(false)
    .span(12)
    .height(9);

export const bars = (title: string, sql: string) =>
  lines(title, sql).drawStyle(GraphDrawStyle.Bars).fillOpacity(60).showPoints(VisibilityMode.Never).min(0);

export const table = (title: string, sql: string) =>
  new TableBuilder().title(title).datasource(DATASOURCE).withTarget(query(sql, 'table')).span(12).height(9);

/** A list to choose from. `sql` gives the choices as one column, or as `__value` and `__text`. */
export const selector = (name: string, label: string, sql: string) =>
  new QueryVariableBuilder(name)
    .label(label)
    .datasource(DATASOURCE)
    .query(sql)
    .definition(sql)
    .refresh(VariableRefresh.OnDashboardLoad);

export const filesPanel = () =>
  bars(
    'Share of the files that the dataset has',
    `SELECT ${TIME}, sum(present)::float8 / sum(expected) AS files
FROM (SELECT ${PERIOD} AS period, present, expected FROM ${FILES_BY_DAY}) AS periods GROUP BY period ORDER BY 1`,
  )
    .description('Where files are absent, counts are too low.')
    .unit('percentunit')
    .max(1);

type Heading = { uid: string; title: string; text: string; table: string; column: string };

/** A dashboard with its text, and selectors for the datasets that have a `table` with this `column`. */
export function dashboardOf({ uid, title, text, table: suffix, column }: Heading): DashboardBuilder {
  const tables = `information_schema.columns WHERE table_name ~ '_${suffix}$' AND column_name = '${column}'`;
  const datasets = `SELECT left(table_name, -${suffix.length + 1}) FROM ${tables} AND table_schema = ${variable('schema')}`;
  const day = { text: 'day', value: 'day' };
  const others = new DashboardLinkBuilder('fanlake')
    .type(DashboardLinkType.Dashboards)
    .tags(['fanlake'])
    .keepTime(true);
  return new DashboardBuilder(title)
    .uid(uid)
    .tags(['fanlake'])
    .timezone('utc')
    .time({ from: 'now-90d', to: 'now' })
    .tooltip(DashboardCursorSync.Crosshair)
    .link(others)
    .withVariable(selector('schema', 'Schema', `SELECT DISTINCT table_schema::text FROM ${tables} ORDER BY 1`))
    .withVariable(selector('dataset', 'Dataset', `${datasets} ORDER BY 1`))
    .withVariable(new CustomVariableBuilder('by').label('By').values('day,month,year').current(day))
    .withPanel(new TextBuilder().content(`${text}\n\n${CREDIT}`).span(16).height(4))
    .withPanel(heldDays(uid).span(8).height(4));
}

/** The dashboards open on the last 90 days, and a dataset may hold only earlier ones. */
function heldDays(uid: string) {
  const sql = `SELECT to_char(min(day), 'YYYY-MM-DD"T00:00:00.000Z"') AS first,
  to_char(max(day), 'YYYY-MM-DD"T23:59:59.000Z"') AS last
FROM ${tableOf('coverage')} WHERE loaded > 0`;
  const url = `/d/${uid}?from=\${__data.fields.first}&to=\${__data.fields.last}&\${__all_variables}`;
  return table('Days with files: click to show them', sql).dataLinks([
    new DashboardLinkBuilder('Show these days').url(url),
  ]);
}
