import * as Plot from '@observablehq/plot';
import { DAY_MS } from '../../formats/text/day.ts';
import type { Child } from './dom.ts';
import { COLORS, legend } from './figures.ts';
import type { Period, Timeline } from './periods.ts';
import { percent, periodText } from './wording.ts';

/**
 * A period with under this share of its files gets a hollow dot. GDELT itself lacks about 2%, which hardly moves a
 * mean.
 */
const WELL_COVERED = 0.9;
const HALF_MS = { 10: DAY_MS / 2, 7: 15.2 * DAY_MS, 4: 182.6 * DAY_MS } as Record<number, number>;

/** `value` is NaN where there is none. */
export type Point = { period: Period; value: number; title: string };

export const middleOf = ({ name }: Pick<Period, 'name'>): Date => new Date(name);
export const startOf = (period: Pick<Period, 'name'>): Date =>
  new Date(+middleOf(period) - (HALF_MS[period.name.length] ?? 0));
export const endOf = (period: Pick<Period, 'name'>): Date =>
  new Date(+middleOf(period) + (HALF_MS[period.name.length] ?? 0));

const isPartial = ({ covered }: Period) => covered < WELL_COVERED;

export function timeScale(periods: readonly Pick<Period, 'name'>[], width: number): Plot.ScaleOptions {
  const room = Math.max(2, Math.floor(width / 80));
  const [first, last] = [periods[0], periods.at(-1)];
  const scale = {
    type: 'utc',
    domain: first && last && [startOf(first), endOf(last)],
    label: null,
    tickSize: 4,
  } as const;
  if (periods.length > 3 * room) return { ...scale, ticks: room };
  // Left to itself, an axis would put hours between a few days.
  const ticked = periods.filter((_, index) => index % Math.ceil(periods.length / room) === 0);
  const tickFormat = (_: Date, index: number) => periodText(ticked[index]?.name ?? '').replace(/^(\d+ \w+) \d+$/, '$1');
  return { ...scale, ticks: ticked.map(middleOf), tickFormat };
}

/** A band over each run of periods that have no files. */
export function gapBands({ periods }: Timeline): Plot.Markish {
  const starts = periods.filter((period, at) => period.covered === 0 && periods[at - 1]?.covered !== 0);
  const ends = periods.filter((period, at) => period.covered === 0 && periods[at + 1]?.covered !== 0);
  return Plot.rectX(starts, {
    x1: starts.map(startOf),
    x2: ends.map(endOf),
    fill: 'url(#no-files)',
    className: 'gaps',
  });
}

/** A line that breaks at every gap, with a hollow dot where many files are absent. */
export function trendMarks(points: readonly Point[], color: string, width: number): Plot.Markish[] {
  const drawn = points.filter(({ value }) => Number.isFinite(value));
  const radius = Math.min(3.5, Math.max(1.1, width / points.length / 3));
  const place = { x: ({ period }: Point) => middleOf(period), y: 'value' };
  return [
    Plot.line(points, {
      ...place,
      y: ({ period, value }: Point) => (period.covered > 0 ? value : Number.NaN),
      stroke: color,
      strokeWidth: Math.min(2, radius),
      className: 'trend',
    }),
    Plot.dot(drawn, {
      ...place,
      r: radius,
      stroke: color,
      strokeWidth: Math.min(1.5, radius / 1.5),
      fill: ({ period }: Point) => (isPartial(period) ? COLORS.paper : color),
      className: 'points',
    }),
    Plot.tip(drawn, Plot.pointerX({ ...place, title: 'title', lineHeight: 1.3, stroke: COLORS.muted })),
  ];
}

export function coverageText({ covered }: Period): string {
  return covered === 0 ? 'no files' : covered < 1 ? `${percent(covered)} of files` : 'all files';
}

export function gapLegend({ periods, by }: Timeline): Child {
  const hasGaps = periods.some(({ covered }) => covered === 0);
  return (
    periods.some(isPartial) &&
    legend(hasGaps && ['no-files', `No files for this ${by}: a gap, not a zero`], [
      'partial',
      `Under ${100 * WELL_COVERED}% of the ${by}’s files`,
    ])
  );
}

/** The hatching of `gapBands`, once for the page. */
export function hatching(): Node {
  const template = document.createElement('template');
  template.innerHTML = `<svg width="0" height="0" aria-hidden="true" style="position: absolute">
    <pattern id="no-files" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
      <rect width="5" height="5" fill="#f4f4f2"/><rect width="1.2" height="5" fill="#cfd2d6"/>
    </pattern></svg>`;
  return template.content;
}
