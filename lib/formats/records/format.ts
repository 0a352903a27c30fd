import type { Dialect } from '../csv/dialect.ts';
import type { CsvRecord } from '../csv/record.ts';
import type { Conventions } from '../text/conventions.ts';

/** A column that a job reads. */
export interface Field {
  name: string;
  /** `degrees` is a number that is never grouped in thousands, so that either mark is its decimal mark. */
  type: 'text' | 'int' | 'double' | 'degrees' | 'date' | 'timestamp';
  /** Other names, tried in turn when the header lacks `name`. */
  aliases?: readonly string[];
  /** The column may be absent from a file, and is then null. */
  optional?: boolean;
  /** An empty cell rejects its row. */
  notNull?: boolean;
  /** What a row that is rejected for this cell counts as. By default `bad_number`, `bad_date` or `no_value`. */
  reason?: string;
  /** Brings text into Unicode's composed form (NFC), as any text that rows are grouped by should be. */
  composed?: boolean;
}

/** Where the rows under one header keep their fields. */
export interface Layout {
  /** The header's line, or 0 without one. */
  line: number;
  /** The header's cells, or none. R's row names come under an empty name. */
  names: readonly string[];
  /** How many cells a row has. */
  width: number;
  /** For each field, its cell in a row, or -1. */
  cells: readonly number[];
}

/** What a job reads from text files of records. */
export interface RecordFormat {
  fields: readonly Field[];
  conventions: Conventions;
  /** Why no message may quote a cell, such as `--drop`. */
  withheldBy?: string;
  /** The user chose the fields, so that a message may suggest another type, or making one optional. */
  declaredByUser?: boolean;
  /** Sends every record through the plain code, for the tests that hold the kernel to it. */
  plain?: boolean;
  /**
   * For files that may have no header, and then hold the fields in order. By field, `name` matches a header's whole name
   * (see `columnKey`), and `hint` a word that gives the column away. Hints are tried in the order that they stand in.
   */
  headerless?: Readonly<Record<string, { name: RegExp; hint: RegExp }>>;
}

/** A record whose fields were all readable. One object serves for every record of a file. */
export interface TypedRecord {
  /** By field: a number, days or milliseconds since 1970, or NaN for null. */
  readonly numbers: Float64Array;
  readonly line: number;
  /** The value of a text field. Empty is null. */
  text(field: number): string;
  /** Counts the record as rejected. */
  reject(reason: string, cause?: Cause): void;
}

/** Whole sentences, or what makes the sentence `"-5" in age <fault>`. Either ends with the way out. */
export type Cause = (() => string) | { field: number; fault: string };

export interface DelimitedRecord extends TypedRecord {
  /** All its cells as UTF-8, with no string made: field `f` is cell `layout.cells[f]`. */
  readonly cells: CsvRecord;
}

/** What the start of a delimited file has shown. */
export interface Examined {
  start: Buffer;
  dialect: Dialect;
  layout: Layout;
  format: RecordFormat;
  isFirst: boolean;
}
