/** Pieces of SQL that the dashboards share. Grafana fills in `${variable:format}`, `$__timeFrom()` and `$__timeTo()`. */

export const variable = (name: string, format = 'sqlstring'): string => `\${${name}:${format}}`;

/** A table of the chosen dataset. */
export const tableOf = (table: string): string =>
  `"${variable('schema', 'raw')}"."${variable('dataset', 'raw')}_${table}"`;

const FIRST_DAY = "($__timeFrom()::timestamptz AT TIME ZONE 'UTC')::date";
const LAST_DAY = "($__timeTo()::timestamptz AT TIME ZONE 'UTC')::date";
export const IN_RANGE = `day BETWEEN ${FIRST_DAY} AND ${LAST_DAY}`;

/** The start of the day, month or year of `day`. */
export const PERIOD = `date_trunc(${variable('by')}, day::timestamp)`;

/** Every day of the time range, as `day`. */
const DAYS = `(SELECT ${FIRST_DAY} + n AS day FROM generate_series(0, ${LAST_DAY} - ${FIRST_DAY}) AS n) AS days`;

/** Every period of the time range. A chart joins it, so that a period with no rows is a gap in the line. */
export const PERIODS = `(SELECT DISTINCT ${PERIOD} AS period FROM ${DAYS}) AS periods`;

/** A period that starts before the time range is drawn at the range's start, where it can be seen. */
export const TIME = `greatest(period AT TIME ZONE 'UTC', $__timeFrom()::timestamptz) AS "time"`;

/** The mean of a column of daily means, as `fanlake query` takes it. */
export const weighted = (mean: string, weight: string): string =>
  `sum(${mean} * ${weight}) / nullif(sum(${weight}) FILTER (WHERE ${mean} IS NOT NULL), 0)`;

/** A table `names (code, name)`. */
export function namesTable(names: Iterable<readonly [string, string]>): string {
  const rows = [...names].map((row) => `(${row.map((text) => `'${text.replaceAll("'", "''")}'`).join(', ')})`);
  return `(VALUES ${rows.join(', ')}) AS names (code, name)`;
}

/** For each day of the time range, the files that the dataset has of those expected, as `fanlake query` counts them. */
export const FILES_BY_DAY = `(
  SELECT day, coalesce(sum(present), 0)::bigint AS present,
    coalesce(sum(expected), (SELECT max(expected) * count(DISTINCT feed) * count(DISTINCT kind) FROM ${tableOf('coverage')}))::bigint AS expected
  FROM ${DAYS} LEFT JOIN (
    SELECT day, sum(least(loaded + empty, expected)) AS present,
      max(expected) * (SELECT count(DISTINCT kind) FROM ${tableOf('coverage')}) AS expected
    FROM ${tableOf('coverage')} WHERE ${IN_RANGE} GROUP BY day, feed) AS feeds USING (day)
  GROUP BY day) AS files`;
