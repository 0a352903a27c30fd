import { groupBy } from '../contracts/grouping.ts';
import { addDays } from '../formats/text/day.ts';
import { textTable } from './text-table.ts';

const BARS = '▁▂▃▄▅▆▇█';
const GAP = '·';
const WIDEST = 62;
const MOST_SERIES = 10;

export type Point = { period: string; value: number; weight: number };

/**
 * A sparkline for each of the busiest series, from points in order of time. It starts no earlier than `firstDay`,
 * so that a few late events do not stretch it over ten years. A single period has no trend.
 */
export function trendTable(
  all: readonly (Point & { series: string })[],
  measure: string,
  firstDay = '',
): string | undefined {
  const points = all.filter(({ period }) => period >= firstDay.slice(0, period.length));
  const [first, last] = [points[0]?.period, points.at(-1)?.period];
  if (!first || !last || first === last) return undefined;
  const periods = periodsBetween(first, last);
  const series = [...groupBy(points, (point) => point.series)]
    .map(([label, group]) => ({ label, group, weight: group.reduce((sum, { weight }) => sum + weight, 0) }))
    .sort((a, b) => b.weight - a.weight);
  const rows = series.slice(0, MOST_SERIES).map(({ label, group }) => {
    const values = group.map(({ value }) => value);
    return [label, Math.min(...values), Math.max(...values), sparkline(group, periods)];
  });
  const heading = series.length > MOST_SERIES ? `the busiest ${MOST_SERIES} of ${series.length}` : 'trend';
  return textTable([heading, 'low', 'high', `${measure}, ${first} to ${last}`], rows);
}

/** Every day, month or year from the first to the last, as they are spelled. */
export function periodsBetween(first: string, last: string): string[] {
  const periods = [first];
  const step = first.length === 4 ? 366 : first.length === 7 ? 31 : 1;
  for (let period = first; period < last; periods.push(period)) {
    period = addDays(`${period}-01-01`.slice(0, 10), step).slice(0, first.length);
  }
  return periods;
}

/** A bar a period, or for several where there are many. A period with no point is a dot, never a zero. */
export function sparkline(points: readonly Point[], periods: readonly string[]): string {
  const width = Math.min(WIDEST, periods.length);
  const places = new Map(periods.map((period, index) => [period, Math.floor((index * width) / periods.length)]));
  const sums = Array.from({ length: width }, () => ({ total: 0, weight: 0 }));
  for (const { period, value, weight } of points) {
    const sum = sums[places.get(period) ?? -1];
    if (sum) Object.assign(sum, { total: sum.total + value * weight, weight: sum.weight + weight });
  }
  const means = sums.map(({ total, weight }) => total / weight);
  const drawn = means.filter(Number.isFinite);
  const [low, high] = [Math.min(...drawn), Math.max(...drawn)];
  const barOf = (mean: number) =>
    BARS[Math.round((high > low ? (mean - low) / (high - low) : 0.5) * (BARS.length - 1))];
  return means.map((mean) => (Number.isFinite(mean) ? barOf(mean) : GAP)).join('');
}
