import type { Cell } from '../contracts/table.ts';
import { countryOf, countryOfFips } from '../gdelt/countries.ts';
import { SECTOR_NAMES, STATE_NAMES } from '../gdelt/states.ts';
import type { PlaceOptions } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import type { Caveats } from '../query/caveats.ts';
import type { Layout } from './print-result.ts';
import { trendTable } from './sparklines.ts';

type Row = Record<string, Cell>;

/** How a query's rows are shown to people. */
export interface Presentation {
  /** The columns, where another order reads better. */
  order?: string[];
  /** Cells to show in place of a row's own. */
  spell?(row: Row): Row;
  /** A sparkline of `measure` for each series. Periods that share a bar are averaged by `weight`. */
  trend?: { series(row: Row): string; measure: string; weight(row: Row): number };
  footnote(first: Row | undefined, place: PlaceOptions): string;
}

const CREDIT = 'Data: the GDELT Project, https://www.gdeltproject.org/';
const TONE_MEANS = "Tone is that of whole articles, not one country's opinion of another.";

const NAMES: Record<string, (code: string) => string | undefined> = {
  actor1_country: (code) => countryOf(code)?.name,
  actor2_country: (code) => countryOf(code)?.name,
  country: (code) => countryOfFips(code)?.name,
  state: (code) => STATE_NAMES.get(code),
  sector: (code) => SECTOR_NAMES.get(code),
};

const byEvents = (row: Row) => Number(row.events);
/** Weights a share by its denominator, so that averaging several periods gives their true share. */
const byWhole = (count: string) => (row: Row) => Number(row[count]) / Number(row.share) || 1;

export const TONE: Presentation = {
  trend: {
    series: (row) => `${named(row, 'actor1_country')} → ${named(row, 'actor2_country')}`,
    measure: 'avg_tone',
    weight: byEvents,
  },
  footnote: () => TONE_MEANS,
};

export const SECTORS: Presentation = {
  trend: { series: (row) => `${named(row, 'state')} / ${named(row, 'sector')}`, measure: 'impact', weight: byEvents },
  footnote: () => "Impact runs from 0 (most conflictual) to 100 (most cooperative). A share is of the state's sum.",
};

export const SHIFTS: Presentation = {
  spell({ measure, usual, value }) {
    const spell = (cell: Cell | undefined) =>
      (measure === 'share' ? `${(100 * Number(cell)).toFixed(2)}%` : `${Number(cell).toFixed(2)} `).padStart(7);
    return { usual: spell(usual), value: spell(value) };
  },
  footnote(first, place) {
    const lines = [
      `A score is in standard deviations, and a share is of the day's events between countries.`,
      TONE_MEANS,
    ];
    const pair = `${first?.actor1_country},${first?.actor2_country}`;
    if (/^\w+,\w+$/.test(pair) && first)
      lines.push(`To see why: fanlake query stories --pair ${pair} --day ${first.day}${placeFlag(place)}`);
    return lines.join('\n');
  },
};

export const STORIES: Presentation = {
  order: ['articles', 'events', 'avg_tone', 'event', 'title', 'url'],
  footnote: () => TONE_MEANS,
};

export const EVENTS: Presentation = {
  trend: {
    series: (row) => `${named(row, 'country')} / ${row.event ?? 'no type'}`,
    measure: 'share',
    weight: byEvents,
  },
  footnote: () =>
    "A share is of all that country's events. Goldstein runs from -10 (most conflictual) to 10 (most cooperative).\n" +
    'The country codes are FIPS, not ISO.',
};

export const ARTICLES: Presentation = {
  trend: { series: () => 'articles', measure: 'share', weight: byWhole('articles') },
  footnote: () => "A share is of all the period's articles, and says more than a count, since GDELT's volume changes.",
};

export function layoutOf(
  { order, spell, trend, footnote }: Presentation,
  { columns, firstDay, isSynthetic }: Caveats & { columns: string[] },
  place: PlaceOptions,
): Layout {
  const rowOf = (cells: readonly Cell[]): Row =>
    Object.fromEntries(columns.map((name, at) => [name, cells[at] ?? null]));
  const shown = order ?? columns;
  return {
    columns: shown,
    label(cells) {
      const row = rowOf(cells);
      const spelled = { ...row, ...spell?.(row) };
      return shown.map((name) =>
        typeof spelled[name] === 'number' ? rounded(spelled[name], name) : named(spelled, name),
      );
    },
    summary(all) {
      const rows = all.map(rowOf);
      const points = rows.flatMap((row) =>
        trend
          ? {
              series: trend.series(row),
              period: String(row.period),
              value: rounded(Number(row[trend.measure]), trend.measure),
              weight: trend.weight(row),
            }
          : [],
      );
      const footnotes = [footnote(rows[0], place), ...(isSynthetic ? [] : [CREDIT])].join('\n');
      return [trend && trendTable(points, trend.measure, firstDay), footnotes].filter(Boolean).join('\n\n');
    },
  };
}

/** A code with its name, or any other cell as it is. */
function named(row: Row, column: string): Cell {
  const cell = row[column] ?? null;
  const name = typeof cell === 'string' && NAMES[column]?.(cell);
  return name ? `${cell} ${name}` : cell;
}

function rounded(value: number, column: string): number {
  return Number(value.toFixed(column === 'share' ? 4 : column.endsWith('_share') ? 3 : 2));
}
