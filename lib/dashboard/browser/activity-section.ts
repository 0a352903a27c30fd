import * as Plot from '@observablehq/plot';
import { DAY_MS, daysBetween } from '../../formats/text/day.ts';
import type { ActivitySummary, PageData } from '../page-data.ts';
import { h } from './dom.ts';
import { barTable, COLORS, chart, columns, figure, folded, message, stats, table } from './figures.ts';
import { pickDataset, type Section, syntheticMark } from './section.ts';
import { endOf, startOf, timeScale } from './time-marks.ts';
import { compact, count, percent, periodText } from './wording.ts';

/** From the shortest sessions to the longest. */
const LEVELS = new Map([
  ['less_active', 'Under 30 min'],
  ['moderate', '30 to 120 min'],
  ['active', 'Over 120 min'],
]);

type Day = ActivitySummary['days'][number];

const minutes = (seconds: number | null | undefined) => (seconds ?? Number.NaN) / 60;

export function activitySection(page: PageData): Section {
  return {
    id: 'activity',
    label: 'Activity',
    title: 'User activity',
    introduction: 'Sessions by the day of access. No name, address or other personal detail is on this page.',
    draw(view) {
      const { dataset, days, levels, snapshot } = pickDataset(view, 'activity', page.activity);
      if (days.length + levels.length === 0) return message('This dataset has no sessions by day or by level.');
      const sumOf = (valueAt: (day: Day) => number | undefined) =>
        days.reduce((sum, day) => sum + (valueAt(day) ?? Number.NaN), 0);
      const sessions = sumOf((day) => day.sessions);
      const rated = levels.reduce((sum, level) => sum + level.sessions, 0);
      const width = view.column(3);
      const levelRows = [...LEVELS].map(([name, label]) => {
        const { sessions = 0 } = levels.find(({ level }) => level === name) ?? {};
        return [h('span', { class: 'word' }, label), sessions, percent(sessions / rated)] as const;
      });
      const dayRows = () =>
        days.map((day) => [
          day.day,
          ...[day.sessions, minutes(day.avg_duration), minutes(day.max_duration)].map(count),
        ]);
      return [
        days.length > 0 &&
          stats(
            [count(sessions), 'sessions'],
            [count(days.length), days.length === 1 ? 'day' : 'days'],
            [
              `${count(sumOf((day) => minutes(day.avg_duration) * (day.sessions ?? Number.NaN)) / sessions)} min`,
              'mean session',
            ],
            [`${count(Math.max(...days.map((day) => minutes(day.max_duration))))} min`, 'longest session'],
          ),
        columns(
          '1fr 1fr 1fr',
          figure(
            ['Sessions a day', syntheticMark(page.datasets, dataset)],
            false,
            dayBars('Sessions', days, (day) => day.sessions ?? Number.NaN, width),
          ),
          figure(
            'Mean session, in minutes',
            false,
            dayBars('Mean minutes', days, (day) => minutes(day.avg_duration), width),
          ),
          levels.length > 0 &&
            figure(
              'Sessions by length',
              snapshot && `In the run for ${periodText(snapshot)}`,
              barTable('Sessions by length', ['Length', 'Sessions', 'Share'], levelRows),
            ),
        ),
        folded('The numbers behind these charts', () =>
          table('Sessions by day', ['Day', 'Sessions', 'Mean, minutes', 'Longest, minutes'], dayRows()),
        ),
      ];
    },
  };
}

function dayBars(label: string, days: readonly Day[], valueAt: (day: Day) => number, width: number): Element {
  const bars = days
    .map((day) => ({ name: day.day, value: valueAt(day) }))
    .filter(({ value }) => Number.isFinite(value));
  if (bars.length === 0) return message('This column was dropped.');
  type Bar = (typeof bars)[number];
  const length = (Date.parse(bars.at(-1)?.name ?? '') - Date.parse(bars[0]?.name ?? '')) / DAY_MS + 1;
  // A few days far apart would be hairlines on a true time axis, so there each gets a place of its own.
  const isScattered = length > 4 * bars.length && bars.length <= 7;
  const look = {
    y: 'value',
    fill: COLORS.blue,
    title: ({ name, value }: Bar) => `${periodText(name)}: ${count(value)}`,
  };
  const inset = width / length / 8;
  return chart(`${label} by day`, {
    width,
    height: 190,
    marginLeft: 38,
    marginRight: 8,
    marginTop: 10,
    marginBottom: 34,
    x: isScattered
      ? { type: 'band', label: null, tickFormat: (name: string) => periodText(name).replace(/ (?=\d+$)/, '\n') }
      : timeScale(
          daysBetween(bars[0]?.name ?? '', bars.at(-1)?.name ?? '').map((name) => ({ name })),
          width,
        ),
    y: { grid: true, ticks: 4, tickSize: 0, tickFormat: compact, label: null },
    marks: [
      isScattered
        ? Plot.barY(bars, { ...look, x: 'name' })
        : Plot.rectY(bars, { ...look, x1: startOf, x2: endOf, insetLeft: inset, insetRight: inset }),
      Plot.ruleY([0], { stroke: COLORS.muted }),
    ],
  });
}
