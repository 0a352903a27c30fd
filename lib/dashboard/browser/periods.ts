import { dayNumber, dayText, isDay, spanOf } from '../../formats/text/day.ts';
import type { Choice } from './controls.ts';
import { pick, type View } from './section.ts';
import type { Days, Series } from './series.ts';
import { periodText, spanText } from './wording.ts';

const NAME_LENGTHS = { day: 10, month: 7, year: 4 };
/** A day with under this share of the usual events was not loaded. Late events alone give it about a hundredth. */
const THIN_DAY = 0.1;
const LONGEST_PAUSE = 31;
const SHORTEST_STRETCH = 7;
const MOST_MONTHS_OFFERED = 36;

export type Grain = keyof typeof NAME_LENGTHS;

/** `covered` is the share of its expected files that the dataset has: 1 where that is not known. */
export type Period = Days & { name: string; covered: number };

export type Timeline = Days & { from: string; to: string; by: Grain; periods: Period[] };

/** The days whose own files were loaded, without those that have only late events. */
export function busyDays({ eventsByDay, coverage }: Series): number[] {
  const counts = [...eventsByDay.values()].sort((a, b) => b - a);
  let rest = counts.reduce((sum, events) => sum + events, 0) / 2;
  // The median day's size, weighted by events, so that many nearly empty days cannot pull it down.
  const usual = counts.find((events) => {
    rest -= events;
    return rest <= 0;
  });
  const loaded = new Set(coverage.filter(({ present }) => present > 0).map(({ day }) => dayNumber(day)));
  return [...eventsByDay]
    .filter(([day, events]) => loaded.has(day) || events >= THIN_DAY * (usual ?? 0))
    .map(([day]) => day)
    .sort((a, b) => a - b);
}

/** The stretch of busy days with the most events, or all of them where they are only scattered. */
function usualDays(series: Series, busy: readonly number[]): Days {
  const stretches: (Days & { events: number })[] = [];
  for (const day of busy) {
    const open = stretches.at(-1);
    const events = series.eventsByDay.get(day) ?? 0;
    if (open && day - open.last <= LONGEST_PAUSE) Object.assign(open, { last: day, events: open.events + events });
    else stretches.push({ first: day, last: day, events });
  }
  const [fullest] = stretches
    .filter(({ first, last }) => last - first + 1 >= SHORTEST_STRETCH)
    .sort((a, b) => b.events - a.events);
  return fullest ?? { first: busy[0] ?? 0, last: busy.at(-1) ?? 0 };
}

/** Shows the controls for the days and their grouping, under keys that start with `prefix`. */
export function pickTimeline(view: View, series: Series, prefix: string, monthsFrom: number): Timeline {
  const busy = busyDays(series);
  const known = [...series.eventsByDay.keys(), ...series.coverage.map(({ day }) => dayNumber(day))];
  const [min, max] = [dayText(Math.min(...known)), dayText(Math.max(...known))];
  const usual = usualDays(series, busy);
  const clamp = (day: string) => [min, day, max].sort()[1] ?? day;
  const dayAt = (key: string, fallback: number) => {
    const day = view.read(prefix + key);
    return day && isDay(day) ? clamp(day) : dayText(fallback);
  };
  const [from = min, to = max] = [dayAt('from', usual.first), dayAt('to', usual.last)].sort();
  const days = { first: dayNumber(from), last: dayNumber(to) };

  const months = [...new Set(busy.map((day) => dayText(day).slice(0, 7)))].reverse();
  const years = [...new Set(months.map((month) => month.slice(0, 4)))];
  const presets = new Map<string, string>();
  const offer = (first: string, last: string, label: string) => {
    const value = `${clamp(first)}/${clamp(last)}`;
    if (!presets.has(value)) presets.set(value, label);
  };
  offer(dayText(usual.first), dayText(usual.last), spanText(dayText(usual.first), dayText(usual.last)));
  offer(min, max, 'Everything, with late events');
  for (const name of [...years, ...months.slice(0, MOST_MONTHS_OFFERED)]) {
    const { first = min, last = max } = spanOf(name) ?? {};
    offer(first, last, periodText(name));
  }
  offer(from, to, spanText(from, to));
  const changes = (value: string) => ({ [`${prefix}from`]: value.slice(0, 10), [`${prefix}to`]: value.slice(11) });
  view.show({ key: `${prefix}period`, label: 'Period', value: `${from}/${to}`, choices: [...presets], changes });
  view.show({ key: `${prefix}from`, label: 'From', value: from, min, max });
  view.show({ key: `${prefix}to`, label: 'To', value: to, min, max });

  const length = days.last - days.first + 1;
  const choices: Choice[] = [
    ['day', 'Day'],
    ['month', 'Month'],
    ['year', 'Year'],
  ];
  const fallback = length < monthsFrom ? 'day' : length < 8 * 366 ? 'month' : 'year';
  const by = pick(view, { key: `${prefix}by`, label: 'By', choices, fallback }) as Grain;
  return { ...days, from, to, by, periods: periodsOf(series, days, by) };
}

function periodsOf({ coverage }: Series, { first, last }: Days, by: Grain): Period[] {
  const shares = new Map(coverage.map(({ day, present, expected }) => [day, present / expected]));
  const periods: Period[] = [];
  for (let day = first; day <= last; day++) {
    const text = dayText(day);
    const name = text.slice(0, NAME_LENGTHS[by]);
    const covered = shares.size === 0 ? 1 : (shares.get(text) ?? 0);
    const open = periods.at(-1);
    if (open?.name === name) Object.assign(open, { last: day, covered: open.covered + covered });
    else periods.push({ name, first: day, last: day, covered });
  }
  return periods.map((period) => ({ ...period, covered: period.covered / (period.last - period.first + 1) }));
}
