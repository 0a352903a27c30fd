import type { PageData } from '../page-data.ts';
import { type Child, h } from './dom.ts';
import { COLORS, legend, ramp } from './figures.ts';
import { worldMap } from './maps.ts';
import { type Part, shareOf } from './share-chart.ts';
import { count, percent } from './wording.ts';

const SHARE_COLORS = ['#fde9d4', '#f9c597', '#ef9a5a', '#d96d2b', '#ad4613', '#762a08'];
/** A share of fewer events is mostly chance, so it gets no colour. */
const FEW_EVENTS = 30;

type Country = Part & { code: string; name: string };
type Options = { width: number; typeName: string; isCut: boolean; choose(code: string): void };

/** Each country's share of some type of event, in classes of one round width. */
export function eventMap({ places }: PageData, countries: readonly Country[], options: Options): Child {
  const isSolid = ({ whole }: Country) => whole >= FEW_EVENTS;
  const shares = countries
    .filter(isSolid)
    .map(shareOf)
    .sort((a, b) => a - b);
  // The top colour has no upper limit, so that a few extreme countries do not push all the others into the first.
  const least = Math.max(0.001, (shares[Math.floor(shares.length * 0.95)] ?? 0) / SHARE_COLORS.length);
  const step = Math.min(...[1, 2, 5].map((digit) => digit * 10 ** Math.ceil(Math.log10(least / digit))));
  const limits = SHARE_COLORS.slice(1).map((_, at) => (at + 1) * step);
  const areas = countries
    .toSorted((one, other) => other.whole - one.whole)
    .map((country) => ({
      id: places.find(({ code }) => code === country.code)?.numeric,
      color:
        (isSolid(country) && SHARE_COLORS[limits.filter((limit) => limit <= shareOf(country)).length]) || COLORS.land,
      title: `${country.name}: ${percent(shareOf(country))}, ${count(country.part)} of ${count(country.whole)} events`,
      choose: () => options.choose(country.code),
    }));
  return [
    worldMap(`Map of ${options.typeName.toLowerCase()} as a share of events`, areas, options.width),
    h(
      'div',
      { class: 'keys' },
      ramp(
        SHARE_COLORS,
        limits.map((limit) => `${+(100 * limit).toFixed(1)}%`),
      ),
      legend([COLORS.land, `Under ${FEW_EVENTS} events${options.isCut ? ', or too few to fit this page' : ''}`]),
    ),
  ];
}
