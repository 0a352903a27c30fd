import * as Plot from '@observablehq/plot';
import { groupBy } from '../../contracts/grouping.ts';
import { dayText } from '../../formats/text/day.ts';
import { button } from './dom.ts';
import { COLORS, chart, columns, figure, message, table } from './figures.ts';
import { busyDays } from './periods.ts';
import { type Section, syntheticMark } from './section.ts';
import { type Days, totalsOf } from './series.ts';
import { pickTone, type ToneChoice, type ToneData } from './tone-choice.ts';
import { signed, spanText } from './wording.ts';
import { showPair } from './world-section.ts';

/** A pair with few events always moves most, by chance. */
const BUSIEST_PAIRS = 200;
const LEAST_EVENTS = 10;
const SHOWN = 6;
const ARROWS_FROM_WIDTH = 460;

type Move = { a: string; b: string; before: number; after: number; change: number; events: number };

export function moversSection(data: ToneData): Section {
  return {
    id: 'movers',
    label: 'Movers',
    title: 'The pairs that moved most',
    introduction: `The second half of the period against the first, with both directions together. Among the ${BUSIEST_PAIRS} busiest pairs that have at least ${LEAST_EVENTS} events in each half.`,
    draw(view) {
      const choice = pickTone(view, data, []);
      const { first, last } = choice.timeline;
      const busy = busyDays(choice.series).filter((day) => day >= first && day <= last);
      const middle = busy[Math.floor(busy.length / 2)];
      if (middle === undefined || busy.length < 2)
        return message('This needs a period in which at least two days have files.');
      const halves = [
        { first, last: middle - 1 },
        { first: middle, last },
      ] as const;
      const moves = movesOf(choice, halves);
      if (moves.length === 0) return message(`No pair has ${LEAST_EVENTS} events in each half of this period.`);

      const risen = moves.filter(({ change }) => change > 0).slice(0, SHOWN);
      const fallen = moves.filter(({ change }) => change < 0).slice(0, SHOWN);
      const tones = [...risen, ...fallen].flatMap(({ before, after }) => [before, after]);
      const domain = [Math.min(0, ...tones), Math.max(0, ...tones)];
      const hasArrows = view.column(2) >= ARROWS_FROM_WIDTH;
      const [before, after] = halves.map((half) => spanText(dayText(half.first), dayText(half.last)));
      const panel = (title: string, shown: Move[], color: string) => {
        const rows = shown.map((move) => [
          button(`move ${move.a} ${move.b}`, `${data.nameOf(move.a)} and ${data.nameOf(move.b)}`, () =>
            showPair(move.a, move.b),
          ),
          hasArrows && arrowOf(move, domain, color, Math.round(view.column(2) / 4)),
          ...[move.before, move.after, move.change].map(signed),
        ]);
        return figure(
          [title, syntheticMark(data.page.datasets, choice.series.dataset)],
          `${after}, against ${before}`,
          shown.length > 0
            ? table(title, ['Pair', hasArrows ? 'Tone' : '', 'Before', 'After', 'Change'], rows, 2)
            : message('None.'),
        );
      };
      return columns(
        '1fr 1fr',
        panel('Turned more negative', fallen, COLORS.red),
        panel('Turned more positive', risen, COLORS.blue),
      );
    },
  };
}

function movesOf({ series, toneOf }: ToneChoice, [firstHalf, secondHalf]: readonly [Days, Days]): Move[] {
  const pairs = groupBy(
    series.lines.filter(({ a, b }) => a !== b),
    ({ a, b }) => [a, b].sort().join('\t'),
  );
  return [...pairs.values()]
    .flatMap((lines) => {
      const [early, late] = [totalsOf(series, lines, firstHalf), totalsOf(series, lines, secondHalf)];
      if (Math.min(early.events, late.events) < LEAST_EVENTS) return [];
      const [before, after] = [toneOf(early), toneOf(late)];
      return [{ ...lines[0], before, after, change: after - before, events: early.events + late.events }];
    })
    .filter(({ change }) => Number.isFinite(change))
    .sort((one, other) => other.events - one.events)
    .slice(0, BUSIEST_PAIRS)
    .sort((one, other) => Math.abs(other.change) - Math.abs(one.change));
}

function arrowOf(move: Move, domain: number[], color: string, width: number): Element {
  return chart(`From ${signed(move.before)} to ${signed(move.after)}`, {
    width,
    height: 20,
    margin: 0,
    marginLeft: 5,
    marginRight: 5,
    x: { domain, axis: null },
    y: { domain: [-1, 1], axis: null },
    marks: [
      Plot.ruleX([0], { stroke: COLORS.rule }),
      Plot.arrow([move], { x1: 'before', x2: 'after', y1: 0, y2: 0, stroke: color, strokeWidth: 1.75, headLength: 7 }),
      Plot.dot([move], { x: 'before', y: 0, r: 2.5, fill: color }),
    ],
  });
}
