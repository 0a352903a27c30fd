import { daysBetween, spanOf } from '../../formats/text/day.ts';
import type { DayCoverage, PageData } from '../page-data.ts';
import type { Choice } from './controls.ts';
import { h } from './dom.ts';
import { figure, folded, legend, stats, table } from './figures.ts';
import { pick, pickDataset, type Section, syntheticMark } from './section.ts';
import { count, percent, periodText, spanText } from './wording.ts';

const LOOKS = [
  ['whole', 'All files'],
  ['most', '90% or more'],
  ['some', 'Fewer'],
  ['no-files', 'None'],
] as const;

export function calendarSection(page: PageData): Section {
  const covered = page.datasets
    .filter(({ coverage }) => coverage.length > 0)
    .sort((a, b) => Number(b.job === 'country-tone') - Number(a.job === 'country-tone'))
    .map(({ name, coverage }) => ({ dataset: name, coverage }));
  return {
    id: 'coverage',
    label: 'Coverage',
    title: 'Which days have their files',
    introduction:
      'GDELT 2.0 publishes 96 files a day in each feed. Some are never listed, and some that are listed cannot be had. Counts for a day with fewer files are too low.',
    draw(view) {
      const { dataset, coverage } = pickDataset(view, 'coverage', covered, ['year']);
      const years = [...new Set(coverage.map(({ day }) => day.slice(0, 4)))].reverse();
      const year = pick(view, { key: 'year', label: 'Year', choices: years.map((year): Choice => [year, year]) });
      const known = new Map(coverage.filter(({ day }) => day.startsWith(year)).map((day) => [day.day, day]));
      const [first = '', last = first] = [[...known.keys()][0], [...known.keys()].at(-1)];
      const days = daysBetween(first, last);
      const looks = new Map(days.map((day) => [day, lookOf(known.get(day))]));
      const daysLike = (...wanted: string[]) => days.filter((day) => wanted.includes(looks.get(day) ?? ''));
      const months = [...new Set(days.map((day) => day.slice(0, 7)))].map((month) => monthOf(month, looks, known));
      const short = daysLike('most', 'some', 'no-files');
      return [
        stats(
          [count(daysLike('whole').length), 'whole days'],
          [count(daysLike('most', 'some').length), 'with some files'],
          [count(daysLike('no-files').length), 'with none'],
        ),
        figure(
          [`${dataset}, ${spanText(first, last)}`, syntheticMark(page.datasets, dataset)],
          false,
          h('div', { class: 'calendar', role: 'img', 'aria-label': 'Calendar of coverage' }, months),
          legend(...LOOKS),
        ),
        short.length > 0 &&
          folded('The days that lack files', () => {
            const rows = short.map((day) => {
              const { expected, present = 0, missing = 0, failed = 0 } = known.get(day) ?? {};
              return [day, ...[expected, present, missing, failed].map(count)];
            });
            return table('Days that lack files', ['Day', 'Expected', 'Present', 'Missing', 'Failed'], rows);
          }),
      ];
    },
  };
}

function lookOf(day: DayCoverage | undefined): string {
  const share = day ? day.present / day.expected : 0;
  return share >= 1 ? 'whole' : share >= 0.9 ? 'most' : share > 0 ? 'some' : 'no-files';
}

function monthOf(
  month: string,
  looks: ReadonlyMap<string, string>,
  known: ReadonlyMap<string, DayCoverage>,
): HTMLElement {
  const { first = '', last = '' } = spanOf(month) ?? {};
  const cells = daysBetween(first, last).map((day) => {
    const files = known.get(day);
    const text = files
      ? `${files.present} of ${files.expected} files (${percent(files.present / files.expected)})`
      : 'no files';
    // Weeks start on Monday.
    const style = day === first ? `grid-column-start: ${new Date(day).getUTCDay() || 7}` : undefined;
    return h(
      'span',
      { class: looks.get(day), style, title: `${periodText(day)}: ${text}` },
      String(Number(day.slice(8))),
    );
  });
  return h(
    'div',
    {},
    h('h4', {}, periodText(month)),
    h(
      'div',
      { class: 'month' },
      [...'MTWTFSS'].map((initial) => h('b', {}, initial)),
      cells,
    ),
  );
}
