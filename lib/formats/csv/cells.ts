import type { Conventions } from '../text/conventions.ts';
import { quickDate, quickNumber, quickTime } from '../text/quick-values.ts';
import { dateOrderOf, parseDate, parseTime } from '../text/times.ts';
import { AmbiguousValue, decimalMarkOf, parseNumber } from '../text/values.ts';
import { rowsOf } from './dialect.ts';
import type { CsvFile } from './reader.ts';
import type { CsvRecord } from './record.ts';

/** Which cells of a record hold dates or times, which hold numbers, and which must never be shown in a message. */
export interface TypedCells {
  dates: readonly number[];
  numbers: readonly number[];
  secret?: readonly number[];
}

/**
 * Reads the dates and numbers of one file, giving NaN for a cell that is unreadable. A spelling such as 03/04/2024
 * is settled by the user's flags, or else by the other cells at the file's start. Failing both, it is a FileError.
 */
export class CellReader {
  readonly #file: CsvFile;
  readonly #cells: TypedCells;
  readonly #given: Conventions;
  #settled: Conventions | undefined;

  constructor(file: CsvFile, cells: TypedCells, given: Conventions) {
    this.#file = file;
    this.#cells = cells;
    this.#given = given;
  }

  time(record: CsvRecord, cell: number): number {
    const time = quickTime(record.bytes, record.starts[cell] ?? 0, record.ends[cell] ?? 0);
    return Number.isNaN(time) ? this.#parse(record, cell, parseTime, 'dateOrder') : time;
  }

  date(record: CsvRecord, cell: number): number {
    const day = quickDate(record.bytes, record.starts[cell] ?? 0, record.ends[cell] ?? 0);
    return Number.isNaN(day) ? this.#parse(record, cell, parseDate, 'dateOrder') : day;
  }

  number(record: CsvRecord, cell: number): number {
    const value = quickNumber(record.bytes, record.starts[cell] ?? 0, record.ends[cell] ?? 0);
    return Number.isNaN(value) ? this.#parse(record, cell, parseNumber, 'decimal') : value;
  }

  #parse<Key extends keyof Conventions>(
    record: CsvRecord,
    cell: number,
    parse: (text: string, convention: Conventions[Key]) => number,
    key: Key,
  ): number {
    const text = record.text(cell);
    if (text === '') return Number.NaN;
    this.#settled ??= this.#settle();
    // With nothing to go by, 1.234 is as it looks, unless semicolons suggest a land of decimal commas.
    const usual: Conventions = this.#file.delimiter === ';' || text.includes(',') ? {} : { decimal: 'point' };
    try {
      return parse(text, this.#settled[key] ?? usual[key]);
    } catch (error) {
      if (!(error instanceof AmbiguousValue)) throw error;
      const shown = this.#cells.secret?.includes(cell) ? `a value in column ${cell + 1}` : undefined;
      throw error.at(this.#file.isFirst ? record.line : undefined, shown);
    }
  }

  #settle(): Conventions {
    const { start, delimiter } = this.#file;
    const rows = rowsOf(start, delimiter);
    const proven = <Proof>(cells: readonly number[], proofOf: (text: string) => Proof | undefined) => [
      ...new Set(rows.flatMap((row) => cells.flatMap((cell) => proofOf(row.cells[cell] ?? '') ?? []))),
    ];
    const orders = proven(this.#cells.dates, dateOrderOf);
    const marks = proven(this.#cells.numbers, decimalMarkOf);
    return {
      dateOrder: this.#given.dateOrder ?? (orders.length === 1 ? orders[0] : undefined),
      decimal: this.#given.decimal ?? (marks.length === 1 ? marks[0] : undefined),
    };
  }
}
