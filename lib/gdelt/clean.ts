import type { RowCounter } from '../contracts/row-counts.ts';
import { columnKey } from '../formats/csv/header.ts';
import type { Conventions } from '../formats/text/conventions.ts';
import { type CellParsers, cellParsers, isRoundingOf, restoreEventCode, trueDay } from './cells.ts';
import { type Field, numberAt, type Rows } from './fields.ts';
import type { Layout } from './layout.ts';
import { SeenIds } from './seen-ids.ts';

/** What a job wants of one kind of file. `take` counts each row that it is given as kept or skipped. */
export interface Reading {
  fields: readonly Field[];
  take(rows: Rows): void;
}

export interface FileContext {
  counter: RowCounter;
  conventions: Conventions;
  /** The 14 digits of the slot that the file is named for. */
  stamp?: string;
}

/** Applies the row rules to one file, and passes on the rows that are left, in order. */
export class RowCleaner {
  readonly #layout: Layout;
  readonly #reading: Reading;
  readonly #file: FileContext;
  readonly #parse: CellParsers;
  /** Every mention counts, so only events have these. */
  readonly #seen: SeenIds | undefined;

  constructor(layout: Layout, reading: Reading, file: FileContext) {
    this.#layout = layout;
    this.#reading = reading;
    this.#file = file;
    this.#parse = cellParsers(layout.resaved ? file.conventions : undefined);
    this.#seen = layout.shape.kind === 'export' ? new SeenIds() : undefined;
  }

  /** One row of any form. `text` is the row as the file has it. */
  addCells(cells: readonly string[], line: number, text: () => string): void {
    const { fields } = this.#reading;
    const { counter } = this.#file;
    const cell = (column: string) => {
      const written = cells[this.#layout.places.get(column) ?? -1]?.trim() ?? '';
      return this.#layout.nullWords?.has(written) ? '' : written;
    };
    if (cells.length > 0 && cells.every((each) => each.trim() === '')) return;
    if (/^\D/.test(cell('GLOBALEVENTID')) && columnKey(cell('GLOBALEVENTID')) === 'globaleventid') return;

    const repairs = new Set<string>();
    const fits = this.#layout.widths.includes(cells.length);
    const values = fits ? fields.map((field) => this.#read(field, cell, repairs)) : [];
    const fault = fits
      ? fields.find(({ rejects }, at) => rejects && Number.isNaN(values[at]))?.rejects
      : 'column_count';
    if (fault) counter.reject(fault, line, text);
    else if (this.#seen?.add(values[0] as number) === false) counter.skip('duplicate');
    else {
      for (const reason of repairs) counter.repair(reason);
      this.#reading.take(rowOf(values));
    }
  }

  /** Rows from the scanner, to which only the rule on duplicates can apply. */
  addScanned(rows: Rows): void {
    const width = this.#reading.fields.length;
    const seen = this.#seen;
    if (seen) {
      let kept = 0;
      for (let row = 0; row < rows.cells; row += width) {
        if (!seen.add(numberAt(rows, row))) continue;
        if (kept < row) rows.spans.copyWithin(2 * kept, 2 * row, 2 * (row + width));
        kept += width;
      }
      this.#file.counter.skip('duplicate', (rows.cells - kept) / width);
      rows.cells = kept;
    }
    this.#reading.take(rows);
  }

  #read(field: Field, cell: (column: string) => string, repairs: Set<string>): string | number {
    const { column, type, most = Number.POSITIVE_INFINITY } = field;
    const text = cell(column);
    if (type === 'text') return text;
    if (type === 'eventCode') {
      const code = restoreEventCode(text, cell('EventRootCode'));
      if (code !== text) repairs.add('event_code');
      return code;
    }
    if (type === 'day') {
      const written = this.#parse.day(text);
      const day = trueDay(written, () => this.#addedAt(cell('DATEADDED'), repairs));
      if (day > written) repairs.add('year_1920');
      return day;
    }
    const value = column === 'DATEADDED' ? this.#addedAt(text, repairs) : this.#parse[type](text);
    if (Math.abs(value) <= most) return value;
    if (text !== '') repairs.add('bad_optional');
    return Number.NaN;
  }

  /** Every row of a file was added at the time in its name, which so makes up for digits that a spreadsheet lost. */
  #addedAt(text: string, repairs: Set<string>): number {
    const { stamp } = this.#file;
    if (!stamp || !isRoundingOf(text, stamp)) return this.#parse.time(text);
    repairs.add('rounded_time');
    return this.#parse.time(stamp);
  }
}

const MOST_FIELDS = 32;
const numbers = new Float64Array(MOST_FIELDS);
const spans = new Uint32Array(numbers.buffer);

function rowOf(values: readonly (string | number)[]): Rows {
  const bytes = Buffer.from(values.filter((value) => typeof value === 'string').join(''));
  let end = 0;
  values.forEach((value, cell) => {
    if (typeof value === 'number') numbers[cell] = value;
    else {
      spans[2 * cell] = end;
      end += Buffer.byteLength(value);
      spans[2 * cell + 1] = end;
    }
  });
  return { cells: values.length, numbers, spans, bytes };
}
