import type { Job, JobOptions } from '../../contracts/job.ts';
import type { ColumnType } from '../../contracts/table.ts';

export type Columns = Readonly<Record<string, Exclude<ColumnType, 'list'>>>;

/** `count` counts rows. The others take the number that `map` gives under their name, and pass over nulls. */
export type Aggregate = 'count' | 'sum' | 'mean' | 'min' | 'max';
export type Measures = Readonly<Record<string, Aggregate>>;

/** A `date` is `YYYY-MM-DD`. */
type Read = { text: string; int: number; double: number; date: string; timestamp: Date };
type Given = { text: string; int: number; double: number; date: string | Date; timestamp: Date };

/** What `map` is handed: a line, or a CSV record in which an empty cell is null. */
export type Row<Input> = Input extends Columns ? { [Name in keyof Input]: Read[Input[Name]] | null } : string;

/** What `map` makes of a row: the key of its group, and a number for each measure but the counts. */
export type Entry<Key extends Columns, Measured extends Measures> = { [Name in keyof Key]: Given[Key[Name]] | null } & {
  [Name in keyof Measured as Measured[Name] extends 'count' ? never : Name]: number | null;
};

/** A row that `map` leaves out, and the reason that the report counts it under. */
export class LeftOut {
  readonly as: 'skipped' | 'rejected';
  readonly reason: string;

  constructor(as: LeftOut['as'], reason: string) {
    this.as = as;
    this.reason = reason;
  }
}

export interface MapContext {
  /** Return this for a valid row that is of no use. */
  skip(reason: string): LeftOut;
  /** Return this for a broken row. The report shows the first few. */
  reject(reason: string): LeftOut;
  /** The job's flags, as typed. */
  options: JobOptions;
}

export interface Definition<
  Input = Columns | 'lines',
  Key extends Columns = Columns,
  Measured extends Measures = Measures,
> {
  /** Also the default dataset. */
  name: string;
  summary?: string;
  flags?: Job['flags'];
  /** The columns to read from CSV files with a header, or `'lines'` for any text. */
  input: Input;
  table: string;
  groupBy: Key;
  measures: Measured;
  /** Gives one entry or several. Giving none skips the row as `filtered`. */
  map(
    row: Row<Input>,
    context: MapContext,
  ): NoInfer<Entry<Key, Measured> | Entry<Key, Measured>[]> | LeftOut | undefined;
}
