import { groupBy } from '../../contracts/grouping.ts';
import type { PageData } from '../page-data.ts';
import type { Choice } from './controls.ts';
import { button, type Child } from './dom.ts';
import { eventMap } from './event-map.ts';
import { barTable, COLORS, columns, figure, message, table } from './figures.ts';
import { pickTimeline, type Timeline } from './periods.ts';
import { filterText, pick, pickDataset, type Section, syntheticMark, type View } from './section.ts';
import { select } from './selection.ts';
import { type Days, eventCounter, type Line, type Series, totalsOf } from './series.ts';
import { type Part, shareChart, shareOf } from './share-chart.ts';
import { count, percent, shellWord, spanText } from './wording.ts';

const MONTHS_FROM_DAYS = 400;
const PROTEST = '14';
/** CAMEO's roots from this one on are conflict, in words or in deeds: QuadClass 3 and 4. */
const FIRST_CONFLICT = '10';
const CONFLICT = 'conflict';

interface EventChoice {
  series: Series;
  /** A root code, or `conflict`. */
  type: string;
  typeName: string;
  /** A FIPS code, or empty for all countries. */
  place: string;
  timeline: Timeline;
  /** Returns a function that gives, for any days, these lines' events of the chosen type and their events in all. */
  partsOf(lines: readonly Line[]): (days: Days) => Part;
}

export function eventSection(page: PageData, all: readonly Series[]): Section {
  const names = new Map(page.places.map(({ code, name }) => [code, name]));
  const nameOf = (code: string) => (code ? (names.get(code) ?? code) : 'All countries');
  return {
    id: 'events',
    label: 'Protests',
    title: 'Protests and conflict, by country',
    introduction:
      'Events by where the action was. A share is of all the country’s events, since counts mostly show which countries the news covers. These are reports of events, and one protest may have many.',
    draw(view) {
      const choice = pickEvents(view, page, all, nameOf);
      const { series, typeName, place, timeline, partsOf } = choice;
      const countries = [...groupBy(series.lines, ({ a }) => a)]
        .map(([code, lines]) => ({ code, name: nameOf(code), ...partsOf(lines)(timeline) }))
        .filter(({ whole }) => whole > 0)
        .sort((one, other) => other.part - one.part || other.whole - one.whole);
      const mark = syntheticMark(page.datasets, series.dataset);
      if (countries.length === 0) return message('No events in this period.', mark);

      const period = spanText(timeline.from, timeline.to);
      const width = view.column(2) === view.width ? view.width : Math.floor((view.width - 40) * 0.65);
      const choose = (code: string) => select({ place: code });
      const rows = countries.map((country) => [
        button(`place ${country.code}`, country.name, () => choose(country.code)),
        count(country.part),
        percent(shareOf(country)),
      ]);
      const lines = series.lines.filter(({ a }) => a === place || !place);
      const description = `${typeName} as a share of events, ${nameOf(place)}`;
      return [
        columns(
          '65fr 35fr',
          figure(
            [`${typeName}: share of each country’s events`, mark],
            period + filterText(page.datasets, series.dataset),
            eventMap(page, countries, { width, typeName, isCut: series.isCut, choose }),
          ),
          figure('Most events first', typeName, table('Countries', ['Country', 'Events', 'Share'], rows)),
        ),
        columns(
          '65fr 35fr',
          figure(
            `${nameOf(place)}: ${typeName.toLowerCase()} over time`,
            `Share of events, by ${timeline.by}`,
            shareChart({
              description,
              noun: 'Events',
              timeline,
              partOf: partsOf(lines),
              color: COLORS.orange,
              width,
              query: queryOf(choice, nameOf(place)),
            }),
          ),
          figure(`${nameOf(place)}: all types of event`, period, typeTable(page, choice, lines)),
        ),
      ];
    },
  };
}

function pickEvents(view: View, page: PageData, all: readonly Series[], nameOf: (code: string) => string): EventChoice {
  const series = pickDataset(view, 'event-dataset', all, ['event-from', 'event-to', 'event-by']);
  const roots = page.eventTypes.map(({ code, label }): Choice => [code, label]);
  const types: Choice[] = [
    ...roots.filter(([code]) => code === PROTEST),
    [CONFLICT, 'Conflict of any kind'],
    ...roots.filter(([code]) => code !== PROTEST),
  ];
  const type = pick(view, { key: 'type', label: 'Type of event', choices: types });
  const places = [...new Set(series.lines.map(({ a }) => a))]
    .map((code): Choice => [code, nameOf(code)])
    .sort(([, one], [, other]) => one.localeCompare(other, 'en'));
  const codes = type === CONFLICT ? roots.map(([code]) => code).filter((code) => code >= FIRST_CONFLICT) : [type];
  const place = pick(view, { key: 'place', label: 'Country', choices: [['', nameOf('')], ...places] });
  const timeline = pickTimeline(view, series, 'event-', MONTHS_FROM_DAYS);
  return {
    series,
    type,
    typeName: types.find(([code]) => code === type)?.[1] ?? type,
    place,
    timeline,
    partsOf(lines) {
      const ofType = lines.filter(({ b }) => codes.includes(b));
      const [part, whole] = [eventCounter(series, ofType, timeline), eventCounter(series, lines, timeline)];
      return (days) => ({ part: part(days), whole: whole(days) });
    },
  };
}

function typeTable({ eventTypes }: PageData, { series, timeline }: EventChoice, lines: readonly Line[]): Child {
  const labelOf = ({ b }: Line) => eventTypes.find(({ code }) => code === b)?.label ?? 'Of no known type';
  const rows = [...groupBy(lines, labelOf)]
    .map(([label, ofType]) => [label, totalsOf(series, ofType, timeline).events] as const)
    .filter(([, events]) => events > 0)
    .sort((one, other) => other[1] - one[1]);
  return rows.length > 0 ? barTable('Types of event', ['Type', 'Events'], rows) : message('No events in this period.');
}

function queryOf({ series, type, place, timeline }: EventChoice, placeName: string): string {
  const flags = [
    `--type ${type}`,
    place && `--country ${shellWord(placeName.replace(` (${place})`, ''))}`,
    `--by ${timeline.by} --from ${timeline.from} --to ${timeline.to}`,
    series.dataset !== 'events' && `--name ${series.dataset}`,
  ];
  return `fanlake query events ${flags.filter(Boolean).join(' ')}`;
}
