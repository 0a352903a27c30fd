import type { Job, JobOptions } from '../contracts/job.ts';

export type ValueType = 'text' | 'int' | 'double' | 'date' | 'timestamp';

/** Names and types. A type that ends in `?` may be absent from a file or an entry, and is then null. */
export type Columns = Readonly<Record<string, ValueType | `${ValueType}?`>>;

/** `count` counts entries. The others take the value that an entry has under their name, and pass over nulls. */
export type Aggregate = 'count' | 'sum' | 'mean' | 'min' | 'max' | 'distinct' | 'count-if';

/** A sum, minimum or maximum is a `double` unless it is given another type. */
export type Measure =
  Aggregate | { of: 'sum'; type: 'int' | 'double' } | { of: 'min' | 'max'; type: Exclude<ValueType, 'text'> };

export type Measures = Readonly<Record<string, Measure>>;

/** A `date` is `YYYY-MM-DD`. */
type Read = { text: string; int: number; double: number; date: string; timestamp: Date };
type Given = { text: string; int: number; double: number; date: string | Date; timestamp: Date };
type TypeOf<Declared> = Declared extends `${infer Type extends ValueType}?` ? Type : Declared & ValueType;

/** What `map` is handed: a line, or a record in which an empty cell is null. */
export type Row<Input> = Input extends Columns ? { [Name in keyof Input]: Read[TypeOf<Input[Name]>] | null } : string;

type Cells<Declared extends Columns> = {
  [Name in keyof Declared as Declared[Name] extends ValueType ? Name : never]: Given[TypeOf<Declared[Name]>] | null;
} & {
  [Name in keyof Declared as Declared[Name] extends ValueType ? never : Name]?: Given[TypeOf<Declared[Name]>] | null;
};

type Measured<Declared> = Declared extends { type: infer Type extends ValueType }
  ? Given[Type]
  : Declared extends 'distinct'
    ? string | number | boolean | Date
    : Declared extends 'count-if'
      ? boolean
      : number;

/** What `map` makes of a row: a value for each column, and for each measure but the counts. */
export type Entry<Declared extends Columns, Totals extends Measures = Record<never, never>> = Cells<Declared> & {
  [Name in keyof Totals as Totals[Name] extends 'count' ? never : Name]: Measured<Totals[Name]> | null;
};

/** A row that `map` leaves out, and the reason that the report counts it under. */
export class LeftOut {
  readonly as: 'skipped' | 'rejected';
  readonly reason: string;
  readonly cause: string | undefined;

  constructor(as: LeftOut['as'], reason: string, cause?: string) {
    this.as = as;
    this.reason = reason;
    this.cause = cause;
  }
}

export interface MapContext {
  /** Return this for a valid row that is of no use. The reason is `filtered` unless given. */
  skip(reason?: string): LeftOut;
  /** Return this for a broken row, by default as `invalid`. The report shows the first few, with `cause`: what to correct. */
  reject(reason?: string, cause?: string): LeftOut;
  /** The job's flags, as typed. */
  options: JobOptions;
  /** The file that the row is from: its base name, and its path or URL. */
  file: { name: string; address: string };
}

type DatesIn<Declared> = {
  [Name in keyof Declared]: TypeOf<Declared[Name]> extends 'date' ? Name : never;
}[keyof Declared];

interface Basics<Input, Declared, Made> {
  /** Also the default dataset. */
  name: string;
  summary?: string;
  flags?: Job['flags'];
  /** The columns to read from CSV files with a header or from JSON Lines, or `'lines'` for any text. */
  input: Input;
  table: string;
  /** Makes each run add its files to the dataset. It names the `date` column that partitions the table. */
  accumulate?: NoInfer<DatesIn<Declared> & string>;
  /** Gives one entry or several. Giving none skips the row as `filtered`. */
  map(row: Row<Input>, context: MapContext): NoInfer<Made | readonly Made[]> | LeftOut | null | undefined;
}

/** A table with one row for each group of entries. */
export interface TotalsDefinition<Input, Key extends Columns, Totals extends Measures>
  extends Basics<Input, Key, Entry<Key, Totals>> {
  groupBy: Key;
  measures: Totals;
  columns?: undefined;
}

/** A table with one row for each entry. */
export interface RowsDefinition<Input, Declared extends Columns, Key> extends Basics<Input, Declared, Entry<Declared>> {
  columns: Declared;
  /** Keeps one row for each value of these columns: that of the later file name and line. With `accumulate`, in each day. */
  key?: readonly Key[];
  groupBy?: undefined;
  measures?: undefined;
}

/** Either kind, as plain JavaScript gives it. */
export interface Definition extends Omit<Basics<Columns | 'lines', Columns, unknown>, 'accumulate'> {
  accumulate?: string;
  groupBy?: Columns;
  measures?: Measures;
  columns?: Columns;
  key?: readonly string[];
}

/** `'text?'` as `{ type: 'text', optional: true }`, for each column. */
export function declared(columns: Columns): { name: string; type: ValueType; optional: boolean }[] {
  return Object.entries(columns).map(([name, type]) => ({
    name,
    type: type.replace('?', '') as ValueType,
    optional: type.endsWith('?'),
  }));
}
