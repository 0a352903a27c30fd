import { FileError } from '../contracts/errors.ts';
import { columnKey } from '../formats/csv/names.ts';
import { ARTICLES, EVENTS, FIRST_EDITION, MENTIONS, type Shape } from './columns.ts';
import { type Layout, PUBLISHED_LAYOUTS, placesInOrder } from './layout.ts';
import type { Edition } from './names.ts';

/** What a header says of the rows under it. */
export type Heading = Pick<Layout, 'shape' | 'places'> & { header: readonly string[] };

type Cells = readonly string[];

/** Fewer known names than this may be a title or chance. */
const NAMES_IN_HEADER = 3;
const DATE = /^\W*((19|20)\d{6}(\d{6})?([.,]0+)?\W*$|\d{1,4}[-/.]\d\d?[-/.]\d)/;
const CODEBOOK_VERSION = /^v(1|15|2|21)(?=[a-z])/;

/** Where GDELT's codebooks and its tables in BigQuery differ on a name, beyond a version in front of it. */
const OTHER_NAMES: Record<string, string> = { day: 'SQLDATE', tone: 'V2Tone', extrasxml: 'Extras' };

const columnsByKey = new Map<Shape, Map<string, string>>();

function columnNamed(key: string, shape: Shape): string | undefined {
  const known = columnsByKey.get(shape) ?? new Map(shape.columns.map((column) => [columnKey(column), column]));
  columnsByKey.set(shape, known);
  const bare = shape === ARTICLES ? key.replace(CODEBOOK_VERSION, '') : key;
  const other = Object.hasOwn(OTHER_NAMES, bare) ? columnKey(OTHER_NAMES[bare] as string) : bare;
  return known.get(key) ?? known.get(other.replace(/^enhanced/, 'v2'));
}

function placesOf(header: Cells, shape: Shape): Map<string, number> {
  const places = new Map<string, number>();
  const keys = header.map(columnKey);
  keys.forEach((key, place) => {
    const column = columnNamed(key, shape);
    // Another name stands in only where BigQuery's is absent.
    if (column && !places.has(column) && (key === columnKey(column) || !keys.includes(columnKey(column)))) {
      places.set(column, place);
    }
  });
  return places;
}

/** How many of a row's cells are names of GDELT's columns. */
export function namesIn(cells: Cells): number {
  const keys = cells.filter((cell) => /^\W*[a-z]/i.test(cell) && cell.length < 64).map(columnKey);
  return Math.max(...[EVENTS, MENTIONS, ARTICLES].map((shape) => keys.filter((key) => columnNamed(key, shape)).length));
}

/** A header with GDELT's names. `edition` is what to take events for when the names leave it open. */
export function headingByNames(header: Cells, edition: Edition | undefined): Heading | undefined {
  if (namesIn(header) < NAMES_IN_HEADER) return undefined;
  if (header.some((name) => columnKey(name) === 'numarts')) throw firstGraph();
  const shape = shapeOf(header, edition);
  const places = placesOf(header, shape);
  // Lists of GDELT's columns are often typed by hand: names that are known and in place vouch for the others.
  const inOrder = shape.widths.includes(header.length) && [...places].every(([name, at]) => shape.columns[at] === name);
  const whole = inOrder && places.size * 2 > header.length;
  return { header, shape, places: whole ? placesInOrder(shape) : places };
}

export function firstGraph(): FileError {
  return new FileError(
    'is from GKG 1.0, whose daily rows stand for groups of articles. Use the 15-minute files of GKG 2.1, named like 20240301000000.gkg.csv.zip.',
  );
}

function shapeOf(header: Cells, edition: Edition | undefined): Shape {
  const [events, mentions] = [placesOf(header, EVENTS), placesOf(header, MENTIONS)];
  if (!events.has('GLOBALEVENTID') && placesOf(header, ARTICLES).size > Math.max(events.size, mentions.size)) {
    return ARTICLES;
  }
  if (mentions.size > 1 && !events.has('SQLDATE') && (mentions.has('EventTimeDate') || mentions.size > events.size)) {
    return MENTIONS;
  }
  if ([...events.keys()].some((column) => column.endsWith('ADM2Code'))) return EVENTS;
  const allOfFirst = FIRST_EDITION.columns.slice(0, -1).every((column) => events.has(column));
  return allOfFirst || edition === FIRST_EDITION.edition ? FIRST_EDITION : EVENTS;
}

/** A header with none of GDELT's names (`0`, `_c0`, `Column1` or the user's own), perhaps after an index column. */
export function headingByPlaces(header: Cells): Heading | undefined {
  const skipped = Number(columnKey(header[0] ?? '') === '');
  const names = header.slice(skipped).map(columnKey);
  const shape = PUBLISHED_LAYOUTS.find(({ widths }) => widths[0] === names.length)?.shape;
  const distinct = new Set(names).size === names.length && !names.includes('');
  return shape && distinct ? { header, shape, places: placesInOrder(shape, skipped) } : undefined;
}

export function isDate(cell: string | undefined): boolean {
  return DATE.test(cell ?? '');
}

/**
 * Where the cells of `rows` are, under their header. Rows with one cell more than it either all end in a delimiter,
 * or start with the row names that R writes under no heading. Every shape's second column is a date, which tells.
 */
export function fitRows(
  heading: Heading,
  rows: readonly Cells[],
): Pick<Layout, 'shape' | 'places' | 'widths' | 'header'> {
  const { header, shape, places } = heading;
  const date = places.get(shape.columns[1] as string) ?? -1;
  const longer = rows.filter((cells) => cells.length === header.length + 1);
  const mostly = (test: (cells: Cells) => boolean) => longer.filter(test).length * 2 > rows.length;
  if (mostly((cells) => isDate(cells[date]) && cells.at(-1)?.trim() === '')) {
    return { ...heading, widths: [header.length + 1, header.length] };
  }
  if (!mostly((cells) => isDate(cells[date + 1]) && /^\W*\d[\d.]*\W*$/.test(cells[0] ?? ''))) {
    return { ...heading, widths: [header.length] };
  }
  return {
    ...heading,
    places: new Map([...places].map(([column, at]) => [column, at + 1])),
    widths: [header.length + 1],
  };
}
