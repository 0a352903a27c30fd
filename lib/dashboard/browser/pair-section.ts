import * as Plot from '@observablehq/plot';
import { h } from './dom.ts';
import { COLORS, chart, columns, command, figure, folded, message, stats, table } from './figures.ts';
import { type MarkedDays, markedDays } from './marked-days.ts';
import type { Period } from './periods.ts';
import { type Section, syntheticMark } from './section.ts';
import { absence, type Totals, totalsOf } from './series.ts';
import { coverageText, endOf, gapBands, gapLegend, type Point, startOf, timeScale, trendMarks } from './time-marks.ts';
import { pickTone, type ToneChoice, type ToneData } from './tone-choice.ts';
import { compact, count, periodText, plural, shellWord, signed, spanText } from './wording.ts';

const MARGINS = { marginLeft: 38, marginRight: 8 };
const WIDEST_BAR = 64;

type PairPoint = Point & Totals;

type Direction = { a: string; b: string; title: string; color: string; totals: Totals; points: PairPoint[] };

export function pairSection(data: ToneData): Section {
  return {
    id: 'tone',
    label: 'Tone',
    title: 'The tone of the news between two countries',
    introduction: [
      h('strong', {}, 'Tone describes the wording of whole articles, not one country’s opinion of another. '),
      'It runs from −100 to +100, and mostly lies within 10 of zero. An arrow points from the actor to the one acted upon.',
    ],
    draw(view) {
      const choice = pickTone(view, data);
      const { series, a, b, timeline } = choice;
      const directions = [directionOf(data, choice, a, b, COLORS.blue)];
      if (a !== b) directions.push(directionOf(data, choice, b, a, COLORS.orange));
      // Both sides share their scales, so that they can be compared by eye.
      const points = directions.flatMap((direction) => direction.points);
      const tones = points.map(({ value }) => value).filter(Number.isFinite);
      const domains = {
        tone: [Math.min(-1, ...tones), Math.max(1, ...tones)],
        volume: [0, Math.max(2, ...points.map(({ volume }) => volume))],
      };
      const width = view.column(directions.length);
      const panels = directions.map((direction) =>
        figure(
          [
            h('span', { style: `color: ${direction.color}` }, direction.title),
            syntheticMark(data.page.datasets, series.dataset),
          ],
          `${spanText(timeline.from, timeline.to)}, by ${timeline.by}`,
          direction.totals.events === 0
            ? message(`${absence(series)}.`)
            : charts(direction, choice, markedDays(view, data, choice, direction), domains, width),
        ),
      );
      const name = series.dataset === 'country-tone' ? '' : ` --name ${series.dataset}`;
      const pair = shellWord(`${a},${b}`);
      return [
        columns(directions.map(() => '1fr').join(' '), panels),
        gapLegend(timeline),
        folded('The numbers behind these charts', () => [
          columns(directions.map(() => '1fr').join(' '), directions.map(numbersOf)),
          command(
            `fanlake query tone --pair ${pair} --both-ways --by ${timeline.by} --from ${timeline.from} --to ${timeline.to}${name}`,
          ),
        ]),
      ];
    },
  };
}

function directionOf(
  { nameOf }: ToneData,
  { series, timeline, toneOf }: ToneChoice,
  a: string,
  b: string,
  color: string,
): Direction {
  const lines = series.lines.filter((line) => line.a === a && line.b === b);
  const pointOf = (period: Period): PairPoint => {
    const totals = totalsOf(series, lines, period);
    const counts = `${plural(totals.events, 'event')}, ${plural(totals.volume, 'article')}`;
    const title = `${periodText(period.name)} (${coverageText(period)})\nTone ${signed(toneOf(totals))}\n${counts}`;
    return { ...totals, period, value: toneOf(totals), title };
  };
  return {
    a,
    b,
    title: `${nameOf(a)} → ${nameOf(b)}`,
    color,
    totals: totalsOf(series, lines, timeline),
    points: timeline.periods.map(pointOf),
  };
}

function charts(
  { title, color, totals, points }: Direction,
  { timeline, toneOf, measure }: ToneChoice,
  marked: MarkedDays,
  domains: Record<'tone' | 'volume', number[]>,
  width: number,
) {
  const x = timeScale(timeline.periods, width);
  const tone = chart(`${measure}, ${title}`, {
    width,
    height: 230,
    ...MARGINS,
    marginTop: 26,
    marginBottom: 14,
    x: { ...x, axis: null },
    y: { domain: domains.tone, nice: true, grid: true, ticks: 5, tickSize: 0, label: measure, labelArrow: 'none' },
    marks: [
      gapBands(timeline),
      Plot.ruleY([0], { stroke: COLORS.muted }),
      marked.rings,
      trendMarks(points, color, width),
    ],
  });
  marked.activate(tone);
  const step = (width - MARGINS.marginLeft - MARGINS.marginRight) / points.length;
  const inset = step < 4 ? 0 : Math.max(step / 8, (step - WIDEST_BAR) / 2);
  const volume = chart(`Articles, ${title}`, {
    width,
    height: 125,
    ...MARGINS,
    marginTop: 26,
    marginBottom: 34,
    x,
    y: {
      domain: domains.volume,
      grid: true,
      ticks: 2,
      tickSize: 0,
      tickFormat: compact,
      label: 'Articles',
      labelArrow: 'none',
    },
    marks: [
      gapBands(timeline),
      Plot.rectY(
        points.filter(({ events }) => events > 0),
        {
          x1: ({ period }: Point) => startOf(period),
          x2: ({ period }: Point) => endOf(period),
          y: 'volume',
          insetLeft: inset,
          insetRight: inset,
          fill: color,
          fillOpacity: 0.45,
          title: 'title',
          className: 'volumes',
        },
      ),
      Plot.ruleY([0], { stroke: COLORS.muted }),
    ],
  });
  return [
    stats(
      [signed(toneOf(totals)), measure.toLowerCase()],
      [count(totals.events), 'events'],
      [count(totals.volume), 'articles'],
    ),
    tone,
    volume,
    marked.below,
  ];
}

function numbersOf({ title, points }: Direction): HTMLElement {
  const rows = points
    .filter(({ events }) => events > 0)
    .map(({ period, events, volume, mean, byVolume }) => [
      period.name,
      coverageText(period),
      count(events),
      count(volume),
      signed(mean),
      signed(byVolume),
    ]);
  return figure(title, false, table(title, ['Period', 'Coverage', 'Events', 'Articles', 'Tone', 'Weighted'], rows, 2));
}
