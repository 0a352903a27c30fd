import { FileError } from '../contracts/errors.ts';
import { type CsvRow, dialectOf } from '../formats/csv/dialect.ts';
import { columnKey } from '../formats/csv/header.ts';
import { decodeText } from '../formats/text/decode.ts';
import { isMissing } from '../formats/text/values.ts';
import { EVENT_COLUMNS, EVENTS, FIRST_EDITION, MENTION_COLUMNS, MENTIONS } from './columns.ts';
import { type Layout, PUBLISHED_LAYOUTS, placesInOrder } from './layout.ts';
import type { Edition } from './names.ts';

const FIRST_LINES = 50;
/** Fewer known names than this may be a title or chance. */
const NAMES_IN_HEADER = 3;

/** GDELT's codebook and its table in BigQuery differ on one name. */
const COLUMN_BY_KEY = new Map([
  ...[...EVENT_COLUMNS, ...MENTION_COLUMNS].map((column) => [columnKey(column), column] as const),
  ['day', 'SQLDATE'],
]);

/**
 * The layout of a file that does not start as GDELT's own do: by its header if it has one, or else by the width of
 * most of its first rows. `start` is whole lines, and `named` is the edition that the file's name gives.
 */
export function detectLayout(start: Buffer, named: Edition | undefined): Layout | undefined {
  const { delimiter, firstRows } = dialectOf(start, rate);
  const rows = delimiter === '\t' ? tabbedRows(start) : firstRows;
  const firstData = rows.findIndex(({ cells }) => isData(cells));
  const nullWords = nullWordsIn(rows.filter(({ cells }) => isData(cells)));
  for (const { line, cells } of firstData < 0 ? rows : rows.slice(0, firstData)) {
    const layout = layoutByNames(cells, named) ?? layoutByPlaces(cells);
    if (layout) return { ...layout, delimiter, widths: [cells.length], headerLine: line, resaved: true, nullWords };
  }
  if (rows[0]?.cells.some((cell) => /^Unnamed: \d+$/.test(cell))) {
    throw new FileError(
      'has a first row that pandas took for a header and renamed. Read the original with header=None.',
    );
  }
  const layout = layoutByWidth(rows, delimiter) ?? layoutWithTrailingDelimiter(rows, delimiter);
  return layout && nullWords ? { ...layout, resaved: true, nullWords } : layout;
}

/** GDELT's rows are full of empty cells. Rows with none, but with words for "missing", had them put in their place. */
function nullWordsIn(rows: readonly CsvRow[]): Set<string> | undefined {
  const words = new Set(rows.flatMap(({ cells }) => cells.map((cell) => cell.trim()).filter(isMissing)));
  return words.size === 0 || words.has('') ? undefined : words;
}

function layoutByWidth(rows: readonly CsvRow[], delimiter: string): Layout | undefined {
  // An index counts from 0 and moves the id and the date one place on.
  const indexed = rows[0]?.cells[0] === '0' && /^\d{1,13} \d{8}/.test(rows[0].cells.slice(1, 3).join(' '));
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
    resaved: delimiter !== '\t' || indexed || rows.filter(isRespelled).length * 2 > rows.length,
  };
}

/** Some programs end every line with a delimiter. In only some rows it is a fault of theirs. */
function layoutWithTrailingDelimiter(rows: readonly CsvRow[], delimiter: string): Layout | undefined {
  if (rows.some(({ cells }) => cells.at(-1)?.trim())) return undefined;
  const shortened = rows.map((row) => ({ ...row, cells: row.cells.slice(0, -1) }));
  const layout = layoutByWidth(shortened, delimiter);
  return layout && { ...layout, widths: layout.widths.map((width) => width + 1) };
}

/** One odd cell may be a fault, but a quoted id or several decimal commas are another program's doing. */
function isRespelled({ cells }: CsvRow): boolean {
  return /^"\d+"$/.test(cells[0] ?? '') || cells.filter((cell) => /^"?-?\d+,\d+"?$/.test(cell)).length > 1;
}

function rate(cells: readonly string[]): number {
  const published = PUBLISHED_LAYOUTS.some(
    ({ widths }) => widths[0] === cells.length || widths[0] === cells.length - 1,
  );
  return placesOf(cells).size + Number(published);
}

/** Quotes mean nothing between tabs, so one that never closes must not join lines. */
function tabbedRows(start: Buffer): CsvRow[] {
  const lines = decodeText(start).split('\n', FIRST_LINES);
  const rows = lines.map((text, index) => ({ line: index + 1, cells: text.split('\t'), broken: false }));
  return rows.filter(({ cells }) => cells.join('').trim() !== '');
}

/** Every row of events or mentions has a date of eight digits or more, and many cells. */
function isData(cells: readonly string[]): boolean {
  return cells.filter((cell) => cell.trim() !== '').length > 4 && cells.some((cell) => /^\W*\d{8}/.test(cell));
}

function placesOf(header: readonly string[]): Map<string, number> {
  const places = new Map<string, number>();
  header.forEach((name, place) => {
    const column = COLUMN_BY_KEY.get(columnKey(name));
    // `Day` stands in for SQLDATE only where that is absent.
    if (column && (!places.has(column) || columnKey(name) === 'sqldate')) places.set(column, place);
  });
  return places;
}

type Columns = Pick<Layout, 'shape' | 'places'>;

function layoutByNames(header: readonly string[], named: Edition | undefined): Columns | undefined {
  const places = placesOf(header);
  if (places.size < NAMES_IN_HEADER) return undefined;
  const shape = shapeOf(places, named);
  // Lists of GDELT's columns are often typed by hand: names that are known and in place vouch for the others.
  const inOrder = shape.widths.includes(header.length) && [...places].every(([name, at]) => shape.columns[at] === name);
  const whole = inOrder && places.size * 2 > header.length;
  return { shape, places: whole ? placesInOrder(shape) : places };
}

function shapeOf(places: ReadonlyMap<string, number>, named: Edition | undefined): Layout['shape'] {
  if (places.has('EventTimeDate') && !places.has('SQLDATE')) return MENTIONS;
  if ([...places.keys()].some((column) => column.endsWith('ADM2Code'))) return EVENTS;
  const allOfFirst = FIRST_EDITION.columns.slice(0, -1).every((column) => places.has(column));
  return allOfFirst || named === FIRST_EDITION.edition ? FIRST_EDITION : EVENTS;
}

/** A header with none of GDELT's names (`0`, `_c0`, `Column1` or the user's own), perhaps after an index column. */
function layoutByPlaces(header: readonly string[]): Columns | undefined {
  const skipped = Number(columnKey(header[0] ?? '') === '');
  const names = header.slice(skipped).map(columnKey);
  const shape = PUBLISHED_LAYOUTS.find(({ widths }) => widths[0] === names.length)?.shape;
  const distinct = new Set(names).size === names.length && !names.includes('');
  return shape && distinct ? { shape, places: placesInOrder(shape, skipped) } : undefined;
}
