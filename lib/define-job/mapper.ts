import { inspect } from 'node:util';
import { FileError, messageOf, RunError } from '../contracts/errors.ts';
import type { JobOptions, MapInput, MapOutput } from '../contracts/job.ts';
import { excerpt, type RowCounter } from '../contracts/row-counts.ts';
import { withoutTokens } from '../contracts/secrets.ts';
import type { GrowingColumn, NumberColumn } from '../shapes/columns.ts';
import type { TableWriter } from '../shapes/writer.ts';
import { type Columns, type Definition, LeftOut, type MapContext, type Row } from './definition.ts';
import { type entryAdder, hasDay, WrongEntry } from './entries.ts';
import type { Origin, RowTaker } from './rows.ts';
import { lineOf, type SourceLine, shownLine } from './source-line.ts';
import { type OwnTable, WEIGHT } from './table.ts';

export interface OwnJob {
  definition: Definition;
  table: OwnTable;
  addEntry: ReturnType<typeof entryAdder>;
  /** Where `defineJob` was called. */
  source: SourceLine | undefined;
}

const skip: MapContext['skip'] = (reason) => new LeftOut('skipped', reason ?? 'filtered');
const reject: MapContext['reject'] = (reason, cause) => new LeftOut('rejected', reason ?? 'invalid', cause);

/** Runs a job's `map` on the rows of one file or piece, and accounts for each. */
export class Mapper implements RowTaker {
  readonly writer: TableWriter;
  readonly #job: OwnJob;
  readonly #input: MapInput;
  readonly #rows: RowCounter;
  readonly #context: MapContext;
  readonly #columns: readonly GrowingColumn[];
  readonly #weights: NumberColumn | undefined;

  constructor(job: OwnJob, options: JobOptions, input: MapInput, output: MapOutput) {
    this.writer = job.table.shape.writer(output, input.buckets);
    this.#job = job;
    this.#input = input;
    this.#rows = output.rows;
    this.#context = { skip, reject, options, file: { name: input.name, address: input.address } };
    this.#columns = job.table.fields.map(({ name }) => this.writer.columns[name] as GrowingColumn);
    this.#weights = job.table.key && (this.writer.columns[WEIGHT] as NumberColumn);
  }

  take(row: object | string, origin: Origin): void {
    let result: unknown;
    try {
      result = this.#job.definition.map(row as Row<Columns>, this.#context);
    } catch (cause) {
      throw this.#thrown(cause, origin);
    }
    try {
      if (Array.isArray(result)) this.#takeSeveral(result, origin);
      else if (result === undefined || result === null) this.#rows.skip('filtered');
      else if (result instanceof LeftOut) this.#leaveOut(result, row, origin);
      else if (result instanceof Promise) refusePromise(result);
      else if (this.#job.table.day) this.#takeSeveral([result], origin);
      else {
        this.#add(result, 1);
        this.#rows.kept++;
      }
    } catch (error) {
      throw error instanceof WrongEntry ? this.#wrongResult(error.message, origin) : error;
    }
  }

  #takeSeveral(entries: readonly unknown[], origin: Origin): void {
    const { day } = this.#job.table;
    if (entries.length === 0) this.#rows.skip('filtered');
    else if (day && !entries.every((entry) => hasDay(entry, day))) {
      origin.reject(
        'no_day',
        () => `The job gave null for ${day.name}, which partitions its table. Give every row a day.`,
      );
    } else {
      for (const entry of entries) this.#add(entry, Number(entries.length === 1));
      this.#rows.kept++;
    }
  }

  /** `weight` is how many input rows the entry stands for. */
  #add(entry: unknown, weight: number): void {
    this.#job.addEntry(entry, this.#columns);
    this.#weights?.add(weight);
    this.writer.endRow();
  }

  #leaveOut({ as, reason, cause }: LeftOut, row: unknown, origin: Origin): void {
    // Reasons are counted in plain objects, where a name such as `constructor` is taken.
    const counted = reason in Object.prototype ? `${reason}_` : String(reason);
    const usual = () =>
      `The job's map rejected ${excerpt(inspect(row, { breakLength: Number.POSITIVE_INFINITY }), 160)} as ${reason}. Correct the row, or the map.`;
    if (as === 'skipped') this.#rows.skip(counted);
    else origin.reject(counted, typeof cause === 'string' ? () => cause : usual);
  }

  #thrown(cause: unknown, origin: Origin): FileError {
    const { source } = this.#job;
    const place = lineOf(cause, source?.file) ?? (source && shownLine(source));
    const what = `${withoutTokens(messageOf(cause)).replace(/\.$/, '')}${place ? ` (${place})` : ''}`;
    const message = `made the job throw${this.#atLine(origin)}: ${what}. Correct the job's map, or the row.`;
    return new FileError(message, { cause });
  }

  #wrongResult(fault: string, origin: Origin): RunError {
    const { definition, source } = this.#job;
    const map = `The map of ${definition.name}${source ? ` (${shownLine(source)})` : ''}`;
    return new RunError(
      `${map} gave ${withoutTokens(fault)} The row is in ${this.#input.name}${this.#atLine(origin)}.`,
    );
  }

  /** A later piece does not know the file's line numbers. */
  #atLine({ line }: Origin): string {
    return this.#input.head ? '' : ` at line ${line}`;
  }
}

function refusePromise(promise: Promise<unknown>): never {
  promise.catch(() => {});
  throw new WrongEntry('a promise. A map cannot be async: await what it needs once, at the top of the module.');
}
