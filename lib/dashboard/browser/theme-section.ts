import type { PageData } from '../page-data.ts';
import type { Choice } from './controls.ts';
import { button, h } from './dom.ts';
import { COLORS, columns, figure, message, table } from './figures.ts';
import { type Period, pickTimeline } from './periods.ts';
import { filterText, pick, pickDataset, type Section, syntheticMark } from './section.ts';
import { select } from './selection.ts';
import { type Days, type Line, type Series, totalsOf } from './series.ts';
import { type Part, shareChart, shareOf } from './share-chart.ts';
import { percent, periodText, shellWord, spanText } from './wording.ts';

const MONTHS_FROM_DAYS = 400;
const MOST_LISTED = 40;

/** `before` is NaN where the span has only one period. */
type Move = { theme: string; before: number; last: number };

export function themeSection(page: PageData, all: readonly Series[]): Section {
  return {
    id: 'themes',
    label: 'Themes',
    title: 'Themes over time',
    introduction:
      'The share of all articles that GDELT gave a theme. Shares say more than counts, since the number of articles changes from day to day and from year to year. An article has many themes.',
    draw(view) {
      const series = pickDataset(view, 'theme-dataset', all, ['theme-from', 'theme-to', 'theme-by']);
      const mark = syntheticMark(page.datasets, series.dataset);
      // The theme's control goes first, though its default depends on the days.
      const timeline = pickTimeline({ ...view, show() {} }, series, 'theme-', MONTHS_FROM_DAYS);
      const themes = series.lines.filter(({ a }) => a !== '');
      const last = timeline.periods.findLast((period) => partOf(series, undefined, period).whole > 0);
      const moves = last ? movesOf(series, themes, timeline.first, last) : [];
      const choices = themes.map(({ a }): Choice => [a, a]).sort(([one], [other]) => (one < other ? -1 : 1));
      const theme = pick(view, { key: 'theme', label: 'Theme', choices, fallback: moves[0]?.theme });
      pickTimeline(view, series, 'theme-', MONTHS_FROM_DAYS);
      if (!last || moves.length === 0) return message('No article of this period has a theme.', mark);

      const line = themes.find(({ a }) => a === theme);
      const hasBefore = moves.some(({ before }) => Number.isFinite(before));
      const rows = moves
        .filter((move) => move.last > (move.before || 0))
        .slice(0, MOST_LISTED)
        .map((move) => [
          button(`theme ${move.theme}`, wrappable(move.theme), () => select({ theme: move.theme })),
          ...[move.before, move.last].slice(hasBefore ? 0 : 1).map(percent),
        ]);
      const name = series.dataset === 'articles' ? '' : ` --name ${series.dataset}`;
      const days = `--by ${timeline.by} --from ${timeline.from} --to ${timeline.to}`;
      return columns(
        '65fr 35fr',
        figure(
          [theme, mark],
          `Share of articles, ${spanText(timeline.from, timeline.to)}, by ${timeline.by}${filterText(page.datasets, series.dataset)}`,
          shareChart({
            description: `${theme} as a share of articles`,
            noun: 'Articles',
            timeline,
            partOf: (period) => partOf(series, line, period),
            color: COLORS.blue,
            width: view.column(2) === view.width ? view.width : Math.floor((view.width - 40) * 0.65),
            query: `fanlake query articles --theme ${shellWord(theme)} ${days}${name}`,
          }),
        ),
        figure(
          hasBefore ? 'Rising most' : 'Commonest first',
          periodText(last.name) + (hasBefore ? ', against the rest of the period' : ''),
          table(
            'Themes',
            hasBefore
              ? ['Theme', 'Before', periodText(last.name).replace(/^(\d+ \w+) \d+$/, '$1')]
              : ['Theme', 'Share'],
            rows,
          ),
        ),
      );
    },
  };
}

/** The first line, under the empty theme, counts all articles. */
function partOf(series: Series, theme: Line | undefined, days: Days): Part {
  const articlesOf = (lines: Line[]) => totalsOf(series, lines, days).events;
  return { part: articlesOf(theme ? [theme] : []), whole: articlesOf(series.lines.slice(0, 1)) };
}

/** Shares are compared by their square roots, since by chance alone a common theme moves more points than a rare one. */
function movesOf(series: Series, themes: readonly Line[], firstDay: number, last: Period): Move[] {
  const rise = (move: Move) => Math.sqrt(move.last) - Math.sqrt(move.before || 0);
  return themes
    .map((line) => ({
      theme: line.a,
      before: shareOf(partOf(series, line, { first: firstDay, last: last.first - 1 })),
      last: shareOf(partOf(series, line, last)),
    }))
    .sort((one, other) => rise(other) - rise(one));
}

/** Themes are long, and a line may break after any of their underscores. */
function wrappable(theme: string): HTMLElement {
  return h(
    'span',
    { class: 'code' },
    theme.split(/(?<=_)/).map((word) => [word, h('wbr')]),
  );
}
