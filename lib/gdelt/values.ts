import type { RowCounter } from '../contracts/row-counts.ts';
import type { Conventions } from '../formats/text/conventions.ts';
import { DAY_MS } from '../formats/text/day.ts';
import { centuryFrom } from '../formats/text/times.ts';
import {
  type CellParsers,
  cellParsers,
  isRoundingOf,
  plainDigits,
  restoreCode,
  restoreEventCode,
  trueDay,
} from './cells.ts';
import { type Field, isNumeric } from './fields.ts';

export interface FileContext {
  counter: RowCounter;
  conventions: Conventions;
  /** The 14 digits of the slot that the file is named for. */
  stamp?: string;
}

/** One row's trimmed cell in a column, which is undefined if the file has no such column. */
export type Row = (column: string) => string | undefined;

const STRICT = cellParsers();
/** In these columns every row of a file has the time in the file's name. */
const SLOT_TIMES = ['DATEADDED', 'MentionTimeDate', 'DATE'];

/** Reads the fields of one file's rows, and notes in `repairs` what it had to mend. The kernel is held to this. */
export class ValueReader {
  readonly repairs = new Set<string>();
  readonly #parse: CellParsers;
  readonly #stamp: string | undefined;

  constructor({ conventions, counter, stamp }: FileContext, resaved: boolean) {
    const century = centuryFrom(conventions.earliestYear, (kind, message) => counter.warn(kind, message));
    this.#parse = resaved ? cellParsers(conventions, century) : STRICT;
    this.#stamp = stamp;
  }

  read(field: Field, row: Row): string | number {
    const cell = row(field.column);
    if (isNumeric(field)) return this.#number(field, cell ?? '', row);
    if (cell === undefined || field.type === 'text') return cell ?? '';
    if (field.extract) return field.extract(cell);
    if (field.type === 'numbered') return plainDigits(cell);
    const code =
      field.type === 'eventCode'
        ? restoreEventCode(cell, row('EventRootCode') ?? '')
        : restoreCode(cell, field.type === 'baseCode' ? 3 : 2);
    if (code !== cell) this.repairs.add('event_code');
    return code;
  }

  #number({ column, type, item, most = Number.POSITIVE_INFINITY }: Field, cell: string, row: Row): number {
    if (type === 'day') {
      const written = this.#parse.day(cell);
      const day = trueDay(written, () => this.#time('DATEADDED', row));
      if (day > written) this.repairs.add('year_1920');
      return day;
    }
    // No program respells the numbers inside a list.
    const [text, parse] = item ? [cell.split(',')[item - 1]?.trim() ?? '', STRICT] : [cell, this.#parse];
    const value = type === 'whole' || type === 'real' ? parse[type](text) : this.#time(column, row);
    if (Math.abs(value) <= most) return type === 'dayOfTime' ? Math.floor(value / DAY_MS) : value;
    if (text !== '') this.repairs.add('bad_optional');
    return Number.NaN;
  }

  /** An article's id, or else the file's name, makes up for the digits of a time that a spreadsheet dropped. */
  #time(column: string, row: Row): number {
    const text = row(column) ?? '';
    const stamp = /^\d{14}/.exec(row('GKGRECORDID') ?? '')?.[0] ?? this.#stamp;
    if (!stamp || !SLOT_TIMES.includes(column) || !isRoundingOf(text, stamp)) return this.#parse.time(text);
    this.repairs.add('rounded_time');
    return this.#parse.time(stamp);
  }
}
