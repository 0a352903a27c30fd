import { FileError } from '../../contracts/errors.ts';
import type { Dialect, Rating } from './dialect.ts';
import { columnKey, columnName } from './names.ts';

export { columnKey, columnName };

/** Rates a row by how many of `columns` it names, so that the reader finds the delimiter that shows the header. */
export function namesAmong(columns: readonly string[]): Rating {
  const wanted = columns.map(columnKey);
  return (cells) => {
    const keys = new Set(cells.map(columnKey));
    return wanted.filter((key) => keys.has(key)).length;
  };
}

export interface Header {
  line: number;
  /** Its cells, without the empty ones at its end. */
  names: string[];
  /** The position of a column, or -1. */
  positionOf(column: string): number;
  /** Whether a record is the header again, as in files that were joined together. */
  isRepeatedBy(cells: readonly string[]): boolean;
}

/** The first row that names all of `required`, whatever titles stand above it. Otherwise a FileError, unless the file is empty. */
export function findHeader({ firstRows }: Dialect, required: readonly string[]): Header {
  const rate = namesAmong(required);
  const ratings = firstRows.map((row) => rate(row.cells));
  const { cells = [], line = 0 } = firstRows[ratings.indexOf(Math.max(...ratings))] ?? {};
  const names = cells.slice(0, cells.findLastIndex(Boolean) + 1);
  const keys = names.map(columnKey);
  const positionOf = (column: string) => keys.indexOf(columnKey(column));
  const missing = required.filter((column) => positionOf(column) < 0);
  if (missing.length > 0 && firstRows.length > 0) {
    const [noun, pronoun] = missing.length > 1 ? ['columns', 'them'] : ['column', 'it'];
    throw new FileError(`lacks the ${noun} ${missing.join(', ')}. Give it a header row that names ${pronoun}.`);
  }
  const doubled = required.find((column) => keys.lastIndexOf(columnKey(column)) !== positionOf(column));
  if (doubled) throw new FileError(`has two columns named ${doubled} at line ${line}. Rename or remove one.`);
  return {
    line,
    names,
    positionOf,
    isRepeatedBy: (row) => line > 0 && keys.every((key, at) => key === columnKey(row[at] ?? '')),
  };
}
