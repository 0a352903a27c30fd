import * as Plot from '@observablehq/plot';
import { pairDayKey, type Shift } from '../page-data.ts';
import { button, type Child, h } from './dom.ts';
import { COLORS } from './figures.ts';
import { onChosen } from './maps.ts';
import type { View } from './section.ts';
import { select } from './selection.ts';
import { revealStories, storyPanel } from './stories.ts';
import { middleOf, type Point } from './time-marks.ts';
import { shiftsOf, type ToneChoice, type ToneData } from './tone-choice.ts';
import { periodText } from './wording.ts';

/** Big enough for a finger. */
const RING_RADIUS = 10;

/** The unusual days of one direction of a pair: as rings for its chart, as buttons, and the chosen one's stories. */
export interface MarkedDays {
  rings: Plot.Markish;
  /** Makes the rings of the finished chart answer a click. */
  activate(chart: Element): void;
  below: Child;
}

export function markedDays(
  view: View,
  data: ToneData,
  { series, timeline }: ToneChoice,
  { a, b, points }: { a: string; b: string; points: readonly Point[] },
): MarkedDays {
  const shifts = shiftsOf(data, series.dataset);
  const ofPair = (shifts?.rows ?? []).filter(
    (row) => row.actor1_country === a && row.actor2_country === b && row.day >= timeline.from && row.day <= timeline.to,
  );
  const marked = [...new Map(ofPair.map((row) => [row.day, row])).values()].sort((one, other) =>
    one.day.localeCompare(other.day),
  );
  const wanted = view.read('marked');
  const chosen = marked.find((shift) => pairDayKey(shift) === wanted);
  const toggle = (shift: Shift) => {
    select({ marked: shift === chosen ? undefined : pairDayKey(shift) });
    revealStories('tone');
  };
  const ringed = marked.flatMap((shift) => {
    const point = points.find(({ period, value }) => period.name === shift.day && Number.isFinite(value));
    return point ? { ...point, shift } : [];
  });
  const buttons = marked.map((shift) => {
    const element = button(`marked ${pairDayKey(shift)}`, periodText(shift.day), () => toggle(shift));
    element.setAttribute('aria-pressed', String(shift === chosen));
    return element;
  });
  return {
    rings: Plot.dot(ringed, {
      x: ({ period }: Point) => middleOf(period),
      y: 'value',
      r: RING_RADIUS,
      stroke: COLORS.ink,
      fill: COLORS.gold,
      fillOpacity: 0.3,
      className: 'choosable',
    }),
    activate: (chart) => onChosen(chart, ringed, ({ shift }) => toggle(shift)),
    below: [
      marked.length > 0 && h('p', { class: 'marked' }, h('i'), 'Unusual days. Choose one for its stories:', buttons),
      shifts && chosen && storyPanel(data, shifts, chosen),
    ],
  };
}
