import * as Plot from '@observablehq/plot';
import type { Child } from './dom.ts';
import { COLORS, chart, command, folded, table } from './figures.ts';
import type { Period, Timeline } from './periods.ts';
import { coverageText, gapBands, gapLegend, timeScale, trendMarks } from './time-marks.ts';
import { count, percent, periodText } from './wording.ts';

/** The numerator and denominator of a share of events or articles. */
export type Part = { part: number; whole: number };

export interface ShareChart {
  description: string;
  /** `Events` or `Articles`. */
  noun: string;
  timeline: Timeline;
  partOf(period: Period): Part;
  color: string;
  width: number;
  /** The command that gives the same rows. */
  query: string;
}

export const shareOf = ({ part, whole }: Part): number => part / whole;

/** A share over time, with its gaps, and its numbers to unfold. */
export function shareChart({ description, noun, timeline, partOf, color, width, query }: ShareChart): Child {
  const points = timeline.periods.map((period) => {
    const { part, whole } = partOf(period);
    const counts = `${count(part)} of ${count(whole)} ${noun.toLowerCase()}`;
    const title = `${periodText(period.name)} (${coverageText(period)})\n${percent(part / whole)}: ${counts}`;
    return { period, part, whole, value: part / whole, title };
  });
  const present = points.filter(({ whole }) => whole > 0);
  // The few late events of a day with no files would give it any share, and flatten the rest.
  const drawn = points.map((point) => (point.period.covered > 0 ? point : { ...point, value: Number.NaN }));
  const most = Math.max(0.001, ...drawn.map(({ value }) => value).filter(Number.isFinite));
  const rows = present.map(({ period, part, whole, value }) => [
    period.name,
    coverageText(period),
    count(part),
    count(whole),
    percent(value),
  ]);
  return [
    chart(description, {
      width,
      height: Math.min(360, Math.round(width * 0.65)),
      marginLeft: 48,
      marginRight: 8,
      marginTop: 12,
      marginBottom: 34,
      x: timeScale(timeline.periods, width),
      y: {
        domain: [0, most],
        nice: true,
        grid: true,
        ticks: 5,
        tickSize: 0,
        tickFormat: (share: number) => `${+(100 * share).toFixed(3)}%`,
        label: null,
      },
      marks: [gapBands(timeline), Plot.ruleY([0], { stroke: COLORS.muted }), trendMarks(drawn, color, width)],
    }),
    gapLegend(timeline),
    folded('The numbers behind this chart', () => [
      table(description, ['Period', 'Coverage', noun, 'Of all', 'Share'], rows, 2),
      command(query),
    ]),
  ];
}
