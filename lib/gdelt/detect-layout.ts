import { FileError } from '../contracts/errors.ts';
import { type CsvRow, dialectOf, rowsOf } from '../formats/csv/dialect.ts';
import { decodeText } from '../formats/text/decode.ts';
import { isMissing } from '../formats/text/values.ts';
import { EVENTS, FIRST_EDITION } from './columns.ts';
import { fitRows, type Heading, headingByNames, headingByPlaces, isDate, namesIn } from './header.ts';
import { type Layout, PUBLISHED_LAYOUTS, placesInOrder } from './layout.ts';
import type { Edition } from './names.ts';

const FIRST_LINES = 50;
const DELIMITERS = ['\t', ',', ';', '|'];

/** A spreadsheet may have rounded it to `2.02E+13`. */
const isTime = (cell: string) => isDate(cell) || /^\W*\d([.,]\d+)?e\+?\d+\W*$/i.test(cell);
const isDigit = (cell: string) => /^\W*\d([.,]0+)?\W*$/.test(cell);
const optional = (fits: typeof isTime) => (cell: string) => isMissing(cell.replaceAll('"', '').trim()) || fits(cell);
/** What follows the id in a row of mentions and of articles. Few other tables are as wide as that of events. */
const FIRST_CELLS = {
  export: [],
  mentions: [isTime, optional(isTime), optional(isDigit)],
  gkg: [isTime, optional(isDigit)],
};

/**
 * The layout of a file that does not start as GDELT's own do: by its header if it has one, or else by the width of
 * most of its first rows. `start` is whole lines, and `named` is the edition that the file's name gives.
 */
export function detectLayout(start: Buffer, named: Edition | undefined): Layout | undefined {
  const { delimiter, headerDelimiter = delimiter, backslashes } = dialectOf(start, rate);
  const layout = layoutOf(start, splitBy(headerDelimiter, start, backslashes), named);
  return layout && { ...layout, backslashes };
}

function layoutOf(start: Buffer, { delimiter, rows }: Split, named: Edition | undefined): Layout | undefined {
  const firstData = rows.findIndex(({ cells }) => isData(cells));
  for (const { line, cells } of firstData < 0 ? rows : rows.slice(0, firstData)) {
    const byNames = headingByNames(cells, named);
    const heading = byNames ?? headingByPlaces(cells);
    if (!heading) continue;
    const layout = layoutUnder(heading, line, start, { delimiter, rows });
    return byNames || hasGdeltRows(layout, splitBy(layout.delimiter, start).rows) ? layout : undefined;
  }
  if (rows[0]?.cells.some((cell) => /^Unnamed: \d+$/.test(cell))) {
    throw new FileError(
      'has a first row that pandas took for a header and renamed. Read the original with header=None.',
    );
  }
  const layout = layoutByWidth(rows, delimiter) ?? layoutWithTrailingDelimiter(rows, delimiter);
  if (!layout || !hasGdeltRows(layout, rows)) return undefined;
  const nullWords = nullWordsIn(rows.filter(({ cells }) => isData(cells)));
  return nullWords ? { ...layout, resaved: true, nullWords } : layout;
}

/** Any table may happen to have as many columns as one of GDELT's, so the first cells of some row must fit too. */
function hasGdeltRows({ shape, places, headerLine }: Layout, rows: readonly CsvRow[]): boolean {
  const fitsIn = (cells: readonly string[]) =>
    FIRST_CELLS[shape.kind].every((fits, at) => fits(cells[places.get(shape.columns[at + 1] ?? '') ?? -1] ?? ''));
  const data = rows.filter(({ line }) => line > headerLine);
  return data.length === 0 || data.some(({ cells }) => fitsIn(cells));
}

type Split = { delimiter: string; rows: readonly CsvRow[] };

/** People paste a header with commas over GDELT's own rows, so the rows may have another delimiter than it has. */
function layoutUnder(heading: Heading, headerLine: number, start: Buffer, asHeader: Split): Layout {
  const under = ({ rows }: Split) => rows.filter(({ line }) => line > headerLine);
  const fitting = (split: Split) => under(split).filter(({ cells }) => fits(cells, heading.header.length)).length;
  const others = fitting(asHeader) * 2 > under(asHeader).length ? [] : DELIMITERS.map((each) => splitBy(each, start));
  const split = others.reduce((best, other) => (fitting(other) > fitting(best) ? other : best), asHeader);
  const rows = under(split).map(({ cells }) => cells);
  const columns = fitRows(heading, rows);
  const added = columns.places.get('DATEADDED') ?? -1;
  // Whatever a file is called, only GDELT 2.0 gives the time of day.
  const byName = columns.shape === FIRST_EDITION && columns.places.size < Math.min(...FIRST_EDITION.widths);
  const timed = byName && rows.some((cells) => /^\W*\d{14}/.test(cells[added] ?? ''));
  const nullWords = nullWordsIn(under(split).filter(({ cells }) => isData(cells)));
  const shape = timed ? EVENTS : columns.shape;
  return { ...columns, shape, delimiter: split.delimiter, headerLine, resaved: true, nullWords };
}

function fits(cells: readonly string[], width: number): boolean {
  return cells.length === width || cells.length === width + 1;
}

function splitBy(delimiter: string, start: Buffer, backslashes = false): Split {
  const rows = delimiter === '\t' ? tabbedRows(start) : rowsOf(start, delimiter, FIRST_LINES, backslashes);
  return { delimiter, rows: rows.filter(({ line, cells }) => line > 1 || !/^sep=/i.test(cells[0] ?? '')) };
}

/** GDELT's rows are full of empty cells. Rows with none, but with words for "missing", had them put in their place. */
function nullWordsIn(rows: readonly CsvRow[]): Set<string> | undefined {
  const words = new Set(rows.flatMap(({ cells }) => cells.map((cell) => cell.trim()).filter(isMissing)));
  return words.size === 0 || words.has('') ? undefined : words;
}

function layoutByWidth(rows: readonly CsvRow[], delimiter: string): Layout | undefined {
  // An index, which pandas counts from 0 and R from 1, moves the id and the date one place on.
  const first = rows[0]?.cells ?? [];
  const [index = '', id = '', date] = first;
  const isLonger = PUBLISHED_LAYOUTS.some(({ widths }) => widths[0] === first.length - 1);
  const indexed = isLonger && /^"?\d+"?$/.test(index) && /^"?\d/.test(id) && !isDate(id) && isDate(date);
  const skipped = Number(indexed);
  const votes = PUBLISHED_LAYOUTS.map(
    ({ widths }) => rows.filter(({ cells }) => cells.length - skipped === widths[0]).length,
  );
  const most = Math.max(...votes);
  const layout = PUBLISHED_LAYOUTS[votes.indexOf(most)];
  if (most === 0 || !layout) return undefined;
  return {
    ...layout,
    delimiter,
    places: placesInOrder(layout.shape, skipped),
    widths: layout.widths.map((width) => width + skipped),
    resaved: delimiter !== '\t' || indexed || rows.filter((row) => isRespelled(row, layout)).length * 2 > rows.length,
  };
}

/** Some programs end every line with a delimiter. In only some rows it is a fault of theirs. */
function layoutWithTrailingDelimiter(rows: readonly CsvRow[], delimiter: string): Layout | undefined {
  if (rows.some(({ cells }) => cells.at(-1)?.trim())) return undefined;
  const shortened = rows.map((row) => ({ ...row, cells: row.cells.slice(0, -1) }));
  const layout = layoutByWidth(shortened, delimiter);
  return layout && { ...layout, widths: layout.widths.map((width) => width + 1) };
}

/**
 * One odd cell may be a fault, but a quoted id or several decimal commas are another program's doing. A mention has
 * only one decimal, its tone.
 */
function isRespelled({ cells }: CsvRow, { shape }: Layout): boolean {
  const commas = cells.filter((cell) => /^"?-?\d+,\d+"?$/.test(cell)).length;
  return /^"\d+"$/.test(cells[0] ?? '') || commas >= (shape.kind === 'mentions' ? 1 : 2);
}

function rate(cells: readonly string[]): number {
  const published = PUBLISHED_LAYOUTS.some(
    ({ widths }) => widths[0] === cells.length || widths[0] === cells.length - 1,
  );
  return namesIn(cells) + Number(published);
}

/** Quotes mean nothing between tabs, so one that never closes must not join lines. */
function tabbedRows(start: Buffer): CsvRow[] {
  const lines = decodeText(start).split('\n', FIRST_LINES);
  const rows = lines.map((text, index) => ({ line: index + 1, cells: text.split('\t'), broken: false }));
  return rows.filter(({ cells }) => cells.join('').trim() !== '');
}

/** Every row of GDELT's has a date of eight digits or more, and many cells. */
function isData(cells: readonly string[]): boolean {
  return cells.filter((cell) => cell.trim() !== '').length > 4 && cells.some((cell) => /^\W*\d{8}/.test(cell));
}
