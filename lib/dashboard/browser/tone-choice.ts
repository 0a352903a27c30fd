import type { PageData, Shifts } from '../page-data.ts';
import type { Choice } from './controls.ts';
import { pickTimeline, type Timeline } from './periods.ts';
import { pick, pickDataset, type View } from './section.ts';
import type { Series, Totals } from './series.ts';

const MONTHS_FROM_DAYS = 400;

export const TONE_COLORS = ['#8f1627', '#c4483b', '#e68a6c', '#f7c6ad', '#bbd9ea', '#7db3d6', '#3f86b9', '#174f7e'];
export const TONE_LIMITS = [-6, -4, -2, 0, 2, 4, 6];

export const toneColor = (tone: number): string =>
  TONE_COLORS[TONE_LIMITS.filter((limit) => limit <= tone).length] ?? 'none';

/** What the sections on tone are drawn from. */
export interface ToneData {
  page: PageData;
  all: Series[];
  nameOf(code: string): string;
}

export interface ToneChoice {
  series: Series;
  a: string;
  b: string;
  timeline: Timeline;
  toneOf(totals: Totals): number;
  measure: string;
}

export const pickToneDataset = (view: View, { all }: ToneData): Series =>
  pickDataset(view, 'dataset', all, ['from', 'to', 'by']);

export const shiftsOf = ({ page }: ToneData, dataset: string): Shifts | undefined =>
  page.shifts.find((shifts) => shifts.dataset === dataset);

/** Reads the chosen dataset, pair and days. It shows the controls that `shown` names, or by default all of them. */
export function pickTone(whole: View, data: ToneData, shown?: readonly string[]): ToneChoice {
  const { nameOf } = data;
  const view: View = { ...whole, show: (control) => (shown?.includes(control.key) ?? true) && whole.show(control) };
  const series = pickToneDataset(view, data);
  const choices = [...new Set(series.lines.flatMap(({ a, b }) => [a, b]))]
    .map((code): Choice => [code, nameOf(code)])
    .sort(([, one], [, other]) => one.localeCompare(other, 'en'));
  // The page opens on the pair of the strongest shift, or else on the busiest.
  const shifts = shiftsOf(data, series.dataset);
  const shift = shifts?.rows.find(({ day }) => day === shifts.day) ?? shifts?.rows[0];
  const shifted = series.lines.filter((line) => line.a === shift?.actor1_country && line.b === shift.actor2_country);
  const abroad = [...shifted, ...series.lines.filter((line) => line.a !== line.b)];

  const first = { key: 'a', label: 'Country', choices, fallback: (abroad[0] ?? series.lines[0])?.a };
  // The other country stays as it is, unless it is the one now chosen.
  const a: string = pick(view, { ...first, changes: (value) => ({ a: value, b: value === b ? a : b }) });
  const busiest = abroad.find((line) => line.a === a || line.b === a);
  const partner = busiest?.a === a ? busiest.b : (busiest?.a ?? a);
  const b: string = pick(view, {
    key: 'b',
    label: 'And',
    choices,
    fallback: partner,
    changes: (value) => ({ a, b: value }),
  });

  const timeline = pickTimeline(view, series, '', MONTHS_FROM_DAYS);
  const weights: Choice[] = [
    ['events', 'Events'],
    ['articles', 'Articles'],
  ];
  const weight = pick(view, { key: 'weight', label: 'Weigh by', choices: weights });
  return weight === 'events'
    ? { series, a, b, timeline, toneOf: ({ mean }) => mean, measure: 'Average tone' }
    : { series, a, b, timeline, toneOf: ({ byVolume }) => byVolume, measure: 'Tone weighted by articles' };
}
