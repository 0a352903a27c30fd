import * as Plot from '@observablehq/plot';
import { groupBy } from '../../contracts/grouping.ts';
import { SECTOR_NAMES, STATE_NAMES } from '../../gdelt/states.ts';
import { type Child, h } from './dom.ts';
import { COLORS, chart, legend, ramp } from './figures.ts';
import { onChosen, shapesOf } from './maps.ts';
import type { Timeline } from './periods.ts';
import { MEASURES, type Share, sharesOf } from './sector-shares.ts';
import { select } from './selection.ts';
import { absence, type Series } from './series.ts';
import { coverageText, gapBands, timeScale, trendMarks } from './time-marks.ts';
import { compact, percent, periodText, plural } from './wording.ts';

const BLUES = ['#d6e7f3', '#abcce4', '#7daed3', '#4385b8', '#174f7e'];
const PANEL_WIDTH = 200;
const PANEL_GAP = 20;

export interface SectorChoice {
  series: Series;
  /** Empty for all states together. */
  state: string;
  sector: string;
  measure: keyof typeof MEASURES;
  timeline: Timeline;
}

export const sectorName = (code: string): string => SECTOR_NAMES.get(code) ?? code;
export const stateName = (code: string): string => STATE_NAMES.get(code) ?? code;

const tickText = (measure: string) => (value: number) =>
  measure.endsWith('_share') ? percent(value).replace('.0', '') : compact(value);

export function stateMap({ series, state, sector, measure, timeline }: SectorChoice, width: number): Child {
  const { label, spell } = MEASURES[measure];
  const shapes = shapesOf('states');
  const drawn = [...groupBy(series.lines, ({ a }) => a)].flatMap(([code, lines]) => {
    const shares = sharesOf(series, lines, timeline);
    const share = shares.find((found) => found.sector === sector);
    // In a state that has events, a sector that has none has a share of zero, but no mean.
    const isZero = measure !== 'impact' && measure !== 'confidence' && shares.some(({ events }) => events > 0);
    const value = share?.[measure] ?? (isZero ? 0 : Number.NaN);
    const shape = shapes.find(({ properties }) => properties.name === stateName(code));
    return shape && Number.isFinite(value) ? [{ code, shape, value, events: share?.events ?? 0 }] : [];
  });
  type Drawn = (typeof drawn)[number];
  // Each colour gets the same number of states, so that one outlier does not make all the others look alike.
  const values = drawn.map(({ value }) => value).sort((a, b) => a - b);
  const fifths = BLUES.slice(1).map(
    (_, index) => values[Math.floor(((values.length - 1) * (index + 1)) / BLUES.length)] ?? 0,
  );
  const limits = [...new Set(fifths)];
  const colors = [...BLUES.slice(0, limits.length), ...BLUES.slice(-1)];
  const map = chart(`Map of the states: ${label}, ${sectorName(sector)}`, {
    width,
    height: Math.round(width * 0.6),
    projection: { type: 'identity', domain: { type: 'FeatureCollection', features: shapes } },
    marks: [
      Plot.geo(shapes, { fill: COLORS.land, stroke: COLORS.paper }),
      Plot.geo(drawn, {
        geometry: ({ shape }: Drawn) => shape,
        fill: ({ value }: Drawn) => colors[limits.filter((limit) => limit < value).length],
        stroke: COLORS.paper,
        title: ({ code, value, events }: Drawn) => `${stateName(code)}: ${spell(value)} (${plural(events, 'event')})`,
        className: 'choosable',
      }),
      Plot.geo(
        shapes.filter(({ properties }) => properties.name === stateName(state)),
        { stroke: COLORS.ink, strokeWidth: 2 },
      ),
    ],
  });
  onChosen(map, drawn, ({ code }) => select({ state: code === state ? undefined : code }));
  return [
    map,
    h(
      'div',
      { class: 'keys' },
      values.length > 0 && ramp(colors, limits.map(spell)),
      drawn.length < shapes.length && legend([COLORS.land, absence(series)]),
    ),
  ];
}

export function shareBars(shares: readonly Share[], chosen: string, width: number): Child {
  const y = ({ sector }: Share) => sectorName(sector);
  const bars = (x: 'impact_share' | 'confidence_share', fill: string, inset: Plot.InsetOptions) =>
    Plot.barX(shares, {
      x,
      y,
      fill,
      ...inset,
      title: (share: Share) => `${MEASURES[x].label}: ${percent(share[x])}`,
      className: x,
    });
  const names = (isChosen: boolean) =>
    Plot.text(
      shares.filter(({ sector }) => (sector === chosen) === isChosen),
      { y, text: y, frameAnchor: 'left', textAnchor: 'end', dx: -8, fontWeight: isChosen ? 700 : 400 },
    );
  return [
    chart('Each sector’s share of impact and of confidence', {
      width,
      height: 34 * shares.length + 8,
      margin: 4,
      marginLeft: 96,
      marginRight: 46,
      x: { axis: null },
      y: { domain: shares.map(y), axis: null, padding: 0 },
      marks: [
        bars('impact_share', COLORS.blue, { insetTop: 6, insetBottom: 14 }),
        bars('confidence_share', COLORS.paleBlue, { insetTop: 21, insetBottom: 7 }),
        Plot.text(shares, {
          x: 'impact_share',
          y,
          text: (share: Share) => percent(share.impact_share),
          textAnchor: 'start',
          dx: 5,
          dy: -4,
        }),
        names(true),
        names(false),
      ],
    }),
    legend([COLORS.blue, 'Share of impact'], [COLORS.paleBlue, 'Share of confidence']),
  ];
}

/** A small chart a sector, all on one scale. `byPeriod` follows the timeline's periods. */
export function sectorTrends(
  { sector: chosen, measure, timeline }: SectorChoice,
  order: readonly string[],
  byPeriod: readonly Share[][],
  whole: number,
): Child {
  const { label, spell } = MEASURES[measure];
  const across = Math.max(2, Math.floor((whole + PANEL_GAP) / (PANEL_WIDTH + PANEL_GAP)));
  const width = Math.floor((whole - PANEL_GAP * (across - 1)) / across);
  const highest = byPeriod.flat().reduce((most, share) => Math.max(most, share[measure] || 0), 0);
  const panels = order.map((sector) => {
    const points = timeline.periods.map((period, index) => {
      const value = byPeriod[index]?.find((share) => share.sector === sector)?.[measure] ?? Number.NaN;
      return {
        period,
        value,
        title: `${periodText(period.name)} (${coverageText(period)})\n${label}: ${spell(value)}`,
      };
    });
    const trend = chart(`${label}, ${sectorName(sector)}`, {
      width,
      height: 130,
      marginTop: 8,
      marginLeft: 34,
      marginRight: 6,
      marginBottom: 32,
      x: timeScale(timeline.periods, width),
      y: {
        domain: [0, highest || 1],
        nice: true,
        ticks: 3,
        tickSize: 0,
        grid: true,
        tickFormat: tickText(measure),
        label: null,
      },
      marks: [
        gapBands(timeline),
        Plot.ruleY([0], { stroke: COLORS.muted }),
        trendMarks(points, sector === chosen ? COLORS.orange : COLORS.blue, width * 0.7),
      ],
    });
    return h('div', {}, h('h4', {}, sectorName(sector)), trend);
  });
  return h('div', { class: 'panels', style: `--across: ${across}; gap: 10px ${PANEL_GAP}px` }, panels);
}
