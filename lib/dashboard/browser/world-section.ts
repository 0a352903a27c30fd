import { groupBy } from '../../contracts/grouping.ts';
import type { Choice } from './controls.ts';
import { button, h } from './dom.ts';
import { COLORS, columns, figure, legend, message, ramp, table } from './figures.ts';
import { worldMap } from './maps.ts';
import { pick, type Section, syntheticMark } from './section.ts';
import { goTo, select } from './selection.ts';
import { absence, totalsOf } from './series.ts';
import { pickTone, TONE_COLORS, TONE_LIMITS, type ToneData, toneColor } from './tone-choice.ts';
import { count, plural, signed, spanText } from './wording.ts';

const SIDES: Choice[] = [
  ['both', 'Both directions'],
  ['out', 'As the actor'],
  ['in', 'As the one acted upon'],
];

/** A mean of fewer events is mostly chance, and would be the loudest colour on the map. */
const FEW_EVENTS = 5;

type Partner = { code: string; tone: number; events: number };

/** Shows a pair in the section on tone. */
export function showPair(a: string, b: string): void {
  select({ a, b });
  goTo('tone');
}

export function worldSection(data: ToneData): Section {
  return {
    id: 'world',
    label: 'World',
    title: 'One country and all the others',
    introduction:
      'The tone of the news that involves both, over the period chosen above. Choose another country to see that pair over time.',
    draw(view) {
      const { series, a, timeline, toneOf, measure } = pickTone(view, data, ['a']);
      const side = pick(view, { key: 'side', label: 'Direction', choices: SIDES });
      const lines = series.lines.filter(
        (line) => line.a !== line.b && ((side !== 'in' && line.a === a) || (side !== 'out' && line.b === a)),
      );
      const partners = [...groupBy(lines, (line) => (line.a === a ? line.b : line.a))]
        .map(([code, group]): Partner => {
          const totals = totalsOf(series, group, timeline);
          return { code, tone: toneOf(totals), events: totals.events };
        })
        .filter(({ tone }) => Number.isFinite(tone))
        .sort((one, other) => other.events - one.events);
      const name = data.nameOf(a);
      if (partners.length === 0)
        return message(`${name} and other countries in this period: ${absence(series).toLowerCase()}.`);

      const width = view.column(2) === view.width ? view.width : Math.floor((view.width - 40) * 0.7);
      const rows = partners.map(({ code, tone, events }) => [
        button(`partner ${code}`, data.nameOf(code), () => showPair(a, code)),
        count(events),
        [signed(tone), h('i', { class: 'swatch', style: `background: ${toneColor(tone)}` })],
      ]);
      return columns(
        '7fr 3fr',
        figure(
          [`${measure} with ${name}`, syntheticMark(data.page.datasets, series.dataset)],
          spanText(timeline.from, timeline.to) +
            (partners.some(({ events }) => events < FEW_EVENTS)
              ? `. Faded where there are under ${FEW_EVENTS} events`
              : ''),
          toneMap(data, a, partners, width),
          h(
            'div',
            { class: 'keys' },
            ramp(
              TONE_COLORS,
              TONE_LIMITS.map((limit) => signed(limit).replace('.00', '')),
            ),
            legend([COLORS.ink, name], [COLORS.land, absence(series)]),
          ),
        ),
        figure(
          'Busiest first',
          'With regions, and states too small to draw',
          table('Other countries', ['Country', 'Events', 'Tone'], rows),
        ),
      );
    },
  };
}

function toneMap({ page, nameOf }: ToneData, home: string, partners: readonly Partner[], width: number): Element {
  const ids = new Map(page.countries.map(({ code, numeric }) => [code, numeric]));
  const areas = partners.map(({ code, tone, events }) => ({
    id: ids.get(code),
    color: toneColor(tone),
    isFaded: events < FEW_EVENTS,
    title: `${nameOf(code)}: ${signed(tone)} in ${plural(events, 'event')}`,
    choose: () => showPair(home, code),
  }));
  return worldMap(`Map of the tone between ${nameOf(home)} and other countries`, areas, width, ids.get(home));
}
