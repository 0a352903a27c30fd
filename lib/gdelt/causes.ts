import { FileError } from '../contracts/errors.ts';
import type { RowCounter } from '../contracts/row-counts.ts';
import { isRounded } from './cells.ts';
import { CONTENTS } from './columns.ts';
import type { Field } from './fields.ts';
import type { Layout } from './layout.ts';

const SHOWN_LENGTH = 24;

/** Why a cell rejects its row: the column, the value and the way out. */
export function valueCause({ column, type, most }: Field, cell: string): string {
  if (cell === '')
    return `${column} is empty, and every row needs one. Check that the cells are under the right names.`;
  // A long value may be anything, such as a key from a file that is not GDELT's.
  const value = cell.length > SHOWN_LENGTH ? `A text of ${cell.length} characters` : `"${cell}"`;
  if (isRounded(cell)) {
    return `${value} in ${column} has lost its last digits in a spreadsheet. Use the original file, or import that column as text.`;
  }
  const wayOut = 'Correct it, or use the original file.';
  if (type === 'whole') return `${value} in ${column} is not a whole number from 0 up. ${wayOut}`;
  if (type === 'real') return `${value} in ${column} is not a number from -${most} to ${most}, such as -1.5. ${wayOut}`;
  const example = type === 'day' ? 'a day from 1979 on, such as 20240301' : 'a time, such as 20240301001500';
  return `${value} in ${column} is not ${example}. ${wayOut}`;
}

/** Why a row has the wrong number of cells. */
export function widthCause(cells: number, { widths, header, headerLine, shape }: Layout): string {
  if (cells === 0) return 'A quote opens there and never closes. Close it, or take it out.';
  const has = `It has ${cells} ${cells === 1 ? 'cell' : 'cells'}`;
  if (header) return `${has}, and the header at line ${headerLine} calls for ${widths[0]}. Export the file again.`;
  return `${has}, and ${shape.edition} ${CONTENTS[shape.kind]} have ${widths[0]}. If it is GDELT's, download it again, or give it a header that names its columns. If not, leave it out.`;
}

/** Refuses a header that lacks a column which the job cannot do without, and warns of any other that it lacks. */
export function checkColumns(
  { shape, places, headerLine }: Layout,
  fields: readonly Field[],
  counter: RowCounter,
): void {
  // GDELT 1.0 has no ADM2 codes, and its older files no URL.
  const published = shape.columns.slice(0, shape.widths.at(-1));
  const absent = fields.filter(
    ({ column, ifAbsent }) => ifAbsent !== 'quiet' && published.includes(column) && !places.has(column),
  );
  const needed = absent.filter(({ ifAbsent }) => !ifAbsent);
  const names = [...new Set((needed.length > 0 ? needed : absent).map(({ column }) => column))].join(', ');
  const lacks = `has no ${names} in its header at line ${headerLine}`;
  if (needed.length > 0) throw new FileError(`${lacks}. Export it again with these columns, under GDELT's names.`);
  if (absent.length === 0) return;
  counter.warn('missing_column', `${lacks}, so its rows count as having none. Export it again if you need them.`);
}
