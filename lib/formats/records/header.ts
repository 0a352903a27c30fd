import { FileError } from '../../contracts/errors.ts';
import type { CsvRow, Rating } from '../csv/dialect.ts';
import { columnKey, matchNames } from '../csv/names.ts';
import type { Field, Layout, RecordFormat } from './format.ts';
import { headerlessLayout, laterHeaderlessLayout, rateHeaderless } from './headerless.ts';
import { looksLikeRow } from './row-shapes.ts';

const NAMES_SHOWN = 12;

/** Rates a row by how many fields it names, so that the reader finds the delimiter that shows the header. */
export function ratingFor(format: RecordFormat): Rating {
  if (format.headerless) return (cells) => rateHeaderless(cells, format);
  const wanted = format.fields.map(({ name, aliases = [] }) => [name, ...aliases].map(columnKey));
  return (cells) => {
    const keys = new Set(cells.map(columnKey));
    return wanted.filter((names) => names.some((key) => keys.has(key))).length;
  };
}

/** From the first row that names the most fields, whatever titles stand above it. A FileError if it lacks any. */
export function firstLayout(firstRows: readonly CsvRow[], format: RecordFormat): Layout | undefined {
  if (firstRows.length === 0) return undefined;
  if (format.headerless) return headerlessLayout(firstRows, format);
  const required = { ...format, fields: format.fields.filter(({ optional }) => !optional) };
  const ratings = firstRows.map(({ cells }) => ratingFor(required.fields.length > 0 ? required : format)(cells));
  const header = firstRows[ratings.indexOf(Math.max(...ratings))];
  return header && layoutUnder(header, format, 'Give it a header row that names');
}

/**
 * The layout that `row` starts if it is a header, as in files that were joined together: `current` if it is the same.
 * `at` says where it is. One that would also pass as a row needs more of the names, and is otherwise `doubtful`.
 */
export function laterLayout(
  row: CsvRow,
  current: Layout,
  format: RecordFormat,
  at = '',
): Layout | 'doubtful' | undefined {
  const names = withoutEmptyEnd(row.cells);
  // Under a header that R wrote, rows have one cell more.
  const spellings = [names, ['', ...names]].map((cells) => cells.join('\n'));
  if (current.line > 0 && names.length > 0 && spellings.includes(current.names.join('\n'))) return current;
  if (format.headerless) return laterHeaderlessLayout(row, format);

  const keys = new Set(names.filter(isWord).map(columnKey));
  const earlier = new Set(current.names.filter(isWord).map(columnKey));
  const shared = [...earlier].filter((key) => keys.has(key)).length;
  const required = format.fields.filter(({ name, optional }) => !optional && isWord(name));
  const namesAllRequired = required.length > 1 && required.every(({ name }) => keys.has(columnKey(name)));
  const sharesMost = shared * 2 > earlier.size && shared >= Math.min(2, keys.size);
  if (!namesAllRequired && !sharesMost) return undefined;
  // One word is too little to tell a header by.
  const isSure = namesAllRequired || (shared === earlier.size && current.width > 1);
  if (!isSure && looksLikeRow(row.cells, current, format.fields)) return 'doubtful';
  return layoutUnder(row, format, `Split the file at its second header${at}, which does not name`);
}

/** The header that follows a row on its line, if any may: `cat` joins them when a file lacks its last line end. */
export function headerAfterRow(row: CsvRow, { names, width }: Layout): CsvRow | undefined {
  const known = names.filter(isWord).sort((a, b) => b.length - a.length);
  const keys = new Set(known.map(columnKey));
  const rowCells = row.cells.slice(0, width);
  if (row.cells.length <= width || rowCells.some((cell) => keys.has(columnKey(cell)) && cell !== rowCells.at(-1))) {
    return undefined;
  }
  const joint = rowCells.at(-1) ?? '';
  const first = known.find((name) => joint.toLowerCase().endsWith(name.toLowerCase()));
  const isJoined =
    rowCells.some((cell) => /\d/.test(cell) && !isWord(cell)) || (first !== undefined && first.length < joint.length);
  return isJoined ? { ...row, cells: [first ?? joint, ...row.cells.slice(width)] } : undefined;
}

/** A name such as `0` or `2024` may as well be a row's value. */
export const isWord = (name: string) => /\p{L}/u.test(name);

/** Whether rows can be read under either. */
export function isSameLayout(a: Layout, b: Layout): boolean {
  const spelled = ({ width, cells, names }: Layout) => JSON.stringify([width, cells, names.map(columnKey)]);
  return a === b || spelled(a) === spelled(b);
}

/** For each field, the places of the `names` that it matches, under its own name or else an alias. */
export function placesOf(fields: readonly Field[], names: readonly string[]): number[][] {
  const own = matchNames(
    fields.map(({ name }) => name),
    names,
  );
  return fields.map(({ aliases }, field) => {
    const places = own[field] ?? [];
    return places.length > 0 || !aliases ? places : (matchNames(aliases, names).find(({ length }) => length) ?? []);
  });
}

/** `wayOut` is a sentence that ends where "it" or "them" follows. */
export function lacking(fields: readonly Field[], names: readonly string[], format: RecordFormat, wayOut: string) {
  const [noun, pronoun] = fields.length > 1 ? ['columns', 'them'] : ['column', 'it'];
  const [{ type } = { type: 'text' }] = fields;
  const optional = format.declaredByUser ? `, or make ${pronoun} optional with a type such as '${type}?'` : '';
  // What was taken for a header may be a row, so only what looks like names is shown.
  const areNames = names.length > 0 && names.every((name) => name.length < 40 && !/\d{5}|@|^[\d.,]+$/.test(name));
  const more = names.length > NAMES_SHOWN ? ' and more' : '';
  const has = areNames && !format.withheldBy ? ` It has ${names.slice(0, NAMES_SHOWN).join(', ')}${more}.` : '';
  const missing = fields.map(({ name }) => name).join(', ');
  return new FileError(`lacks the ${noun} ${missing}. ${wayOut} ${pronoun}${optional}.${has}`);
}

function layoutUnder({ line, cells }: CsvRow, format: RecordFormat, wayOut: string): Layout {
  const { fields } = format;
  const names = withoutEmptyEnd(cells);
  const places = placesOf(fields, names);
  const noneFound = places.every(({ length }) => length === 0);
  const missing = fields.filter(({ optional }, field) => !optional && !places[field]?.length);
  if (missing.length > 0) throw lacking(missing, names, format, wayOut);
  if (noneFound) throw lacking(fields, names, { ...format, declaredByUser: false }, `${wayOut} one of`);
  const doubled = places.findIndex(({ length }) => length > 1);
  if (doubled >= 0) {
    const spellings = [...new Set(places[doubled]?.map((place) => `"${names[place]}"`))];
    const shown = spellings.length > 1 ? `: ${spellings.slice(0, 2).join(' and ')}` : '';
    const exactly = shown && format.declaredByUser ? ', or name one exactly in the job' : '';
    throw new FileError(
      `has two columns named ${fields[doubled]?.name} at line ${line}${shown}. Rename or remove one${exactly}.`,
    );
  }
  return { line, names, width: names.length, cells: places.map(([place = -1]) => place) };
}

function withoutEmptyEnd(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}
