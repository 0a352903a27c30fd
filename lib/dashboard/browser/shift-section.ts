import { pairDayKey, type Shift, type Shifts } from '../page-data.ts';
import type { Choice } from './controls.ts';
import { button, h } from './dom.ts';
import { columns, command, figure, message, table } from './figures.ts';
import { pick, type Section, syntheticMark, type View } from './section.ts';
import { select } from './selection.ts';
import { changeText, measureText, pairText, revealStories, storyPanel } from './stories.ts';
import { pickToneDataset, shiftsOf, type ToneData } from './tone-choice.ts';
import { oneDecimal, periodText, spanText } from './wording.ts';

const ALL_DAYS = 'all';
const MOST_LISTED = 40;

export function shiftSection(data: ToneData): Section {
  return {
    id: 'shifts',
    label: 'Unusual',
    title: 'What is unusual',
    introduction:
      'Pairs of countries whose tone, or share of all events, was far from that of their own 28 days before. Choose one to see the articles behind it.',
    draw(view) {
      const { dataset } = pickToneDataset(view, data);
      const shifts = shiftsOf(data, dataset);
      const name = dataset === 'country-tone' ? '' : ` --name ${dataset}`;
      const mark = syntheticMark(data.page.datasets, dataset);
      if (!shifts?.day) {
        return [
          message('No day could be judged: a day needs its own files, and those of the weeks before it.', mark),
          command(`fanlake query shifts${name}`),
        ];
      }
      const day = pickDay(view, shifts);
      const [from = day, to = day] = day === ALL_DAYS ? [shifts.days[0], shifts.days.at(-1)] : [];
      const found = shifts.rows.filter((row) => row.day >= from && row.day <= to);
      const query = command(
        `fanlake query shifts ${from === to ? `--day ${from}` : `--from ${from} --to ${to}`}${name}`,
      );
      const listed = found.slice(0, MOST_LISTED);
      const wanted = view.read('shift');
      const chosen = listed.find((row) => pairDayKey(row) === wanted) ?? listed[0];
      if (!chosen) return [message(`No pair was unusual: ${spanText(from, to)}.`, mark), query];

      const isCalm = from !== to && !shifts.rows.some((row) => row.day === shifts.day);
      const notes = [
        isCalm && `Nothing was unusual on ${periodText(shifts.day)}.`,
        listed.length < found.length ? `The strongest ${listed.length} of ${found.length}.` : 'Strongest first.',
        'Usual is the median of the days before. A score is in standard deviations.',
      ];
      const rows = listed.map((shift) => rowOf(data, shift, pairDayKey(shift) === pairDayKey(chosen), from !== to));
      return columns(
        '1fr 1fr',
        figure(
          [spanText(from, to), mark],
          notes.filter(Boolean).join(' '),
          table('Shifts', ['Pair', 'Usual', 'That day', 'Score'], rows),
          query,
        ),
        storyPanel(data, shifts, chosen),
      );
    },
  };
}

/** Opens on the last whole day, or on all days if nothing was unusual on that one. */
function pickDay(view: View, { days, day: opening, rows }: Shifts): string {
  const countOn = (day?: string) => rows.filter((row) => row.day === day).length;
  const offered = days.filter((day) => day === opening || countOn(day) > 0).reverse();
  const choices = offered.map((day): Choice => [day, `${periodText(day)} (${countOn(day)})`]);
  if (days.length > 1) choices.unshift([ALL_DAYS, `All days (${rows.length})`]);
  const fallback = countOn(opening) > 0 || days.length === 1 ? opening : ALL_DAYS;
  return pick(view, { key: 'shift-day', label: 'Day', choices, fallback });
}

function rowOf(data: ToneData, shift: Shift, isChosen: boolean, withDay: boolean) {
  const key = pairDayKey(shift);
  const chooser = button(`shift ${key} ${shift.measure}`, pairText(data, shift), () => {
    // The charts of the next section follow.
    select({ shift: key, a: shift.actor1_country, b: shift.actor2_country });
    revealStories('shifts');
  });
  chooser.setAttribute('aria-pressed', String(isChosen));
  const change = changeText(shift) + (withDay ? ` on ${periodText(shift.day)}` : '');
  return [
    [chooser, h('small', {}, change)],
    measureText(shift, shift.usual),
    measureText(shift, shift.value),
    oneDecimal(shift.score),
  ];
}
