import { RunError } from '../contracts/errors.ts';
import type { BlockOutput } from '../contracts/job.ts';
import { type ColumnType, defineTable, type TableSchema } from '../contracts/table.ts';
import { BlockCodec } from './block/codec.ts';
import type { Partitioning } from './block/partitions.ts';
import { checkTotals } from './check.ts';
import type { Columns, NameIn } from './columns.ts';
import { type Fields, Frame } from './frame.ts';
import { columnOf, type GroupLayout, Groups } from './groups/groups.ts';
import { type Measure, nameOf } from './measures.ts';
import { RowBuffer } from './row-buffer.ts';
import { type Collector, Shape } from './shape.ts';
import { emitBlocks, TableWriter } from './writer.ts';

export interface TotalsDefinition<Input extends Columns, Key extends NameIn<Input>, Measured extends string> {
  /** The columns of the rows that are added up. */
  input: Input;
  /** The table has these columns and then the measures, and is sorted by these. */
  groupBy: readonly Key[];
  measures: Readonly<Record<Measured, Measure<NameIn<NoInfer<Input>>>>>;
  /** By default, a hash of `groupBy`. */
  partitionBy?: Partitioning<NoInfer<Key>>;
}

/** The columns of a table of totals. Every measure is some kind of number. */
export type Totalled<Input extends Columns, Key extends NameIn<Input>, Measured extends string> = Pick<Input, Key> &
  Record<Measured, 'double'>;

const BYTES_HELD = 24 * 2 ** 20;

/** A table with one row for each group of the rows that were read. Mappers store their groups' running values. */
export function totals<const Input extends Columns, Key extends NameIn<Input>, Measured extends string>(
  name: string,
  definition: TotalsDefinition<Input, Key, Measured>,
): Totals<Input, Totalled<Input, Key, Measured>> {
  return new Totals(name, definition);
}

export class Totals<Input extends Columns = Columns, Schema extends Columns = Columns> extends Shape<Schema> {
  readonly table: TableSchema;
  readonly layout: GroupLayout;
  readonly #input: Fields;
  readonly #measures: readonly Measure[];
  readonly #partitionBy: Partitioning;
  readonly #codec: BlockCodec;
  readonly #distinctCodecs: readonly BlockCodec[];

  constructor(name: string, definition: TotalsDefinition<Columns, string, string>) {
    super();
    checkTotals(name, definition);
    const { input, groupBy, measures, partitionBy } = definition;
    const fieldOf = (column: string) => ({ name: column, type: input[column] as ColumnType });
    const key = groupBy.map(fieldOf);
    const measured = Object.entries(measures).map(([column, { type, value }]) => ({
      name: column,
      type: type ?? fieldOf(value.of ?? '').type,
    }));
    this.table = { name, columns: [...key, ...measured] };
    this.#input = defineTable(name, input).columns;
    this.#measures = Object.values(measures);
    this.#partitionBy = partitionBy ?? { hash: groupBy };

    const used = this.#measures.flatMap(({ value, per }) => (per ? [value, per] : [value]));
    const all = [...new Map(used.map((aggregate) => [nameOf(aggregate), aggregate])).values()];
    const aggregates = all.filter(({ kind }) => kind !== 'distinct');
    const fields = [
      ...key,
      ...aggregates.map((aggregate) => ({ name: columnOf(aggregate, groupBy), type: 'double' as const })),
    ];
    const distinct = all
      .filter(({ kind }) => kind === 'distinct')
      .map(({ of = '' }) => ({ of, fields: groupBy.includes(of) ? key : [...key, fieldOf(of)] }));
    this.layout = { key: groupBy, aggregates, fields, distinct };
    // Blocks from before a distinct count was added lack its values, so the name that they are known by changes too.
    this.#codec = new BlockCodec({ name: [name, ...distinct.map(({ of }) => of)].join(), columns: fields });
    this.#distinctCodecs = distinct.map(
      ({ of, fields }) => new BlockCodec({ name: `${name}: distinct(${of})`, columns: fields }),
    );
  }

  writer(output: BlockOutput, buckets = 1): TableWriter<Input> {
    const buffer = new RowBuffer<Input>(this.#input);
    const groups = new Groups(this.layout);
    const to = { output, partitionBy: this.#partitionBy, buckets };
    const addUp = (frame: Frame, mostBytes = BYTES_HELD) => {
      groups.addRows(frame);
      if (groups.byteLength < mostBytes) return;
      emitBlocks(this.#codec, groups.running(), to);
      groups.distinct.forEach(({ rows }, at) => {
        emitBlocks(this.#distinctCodecs[at] as BlockCodec, rows.frame(), to);
      });
      groups.clear();
    };
    function review(mostBytes?: number): void {
      addUp(buffer.frame(), mostBytes);
      buffer.clear();
    }
    return new TableWriter(buffer, {
      review,
      take(frame) {
        if (buffer.length > 0) review();
        addUp(frame);
      },
      close() {
        review(0);
        groups.release();
      },
    });
  }

  collector(): Collector<Schema> {
    const groups = new Groups(this.layout);
    return {
      take: ({ bytes }) => {
        const codec = [this.#codec, ...this.#distinctCodecs].find((each) => each.wrote(bytes));
        if (codec === this.#codec) groups.merge(codec.decode([bytes]));
        else if (codec) groups.distinct[this.#distinctCodecs.indexOf(codec)]?.add(codec.decode([bytes]));
        return codec !== undefined;
      },
      finish: () => this.finish(groups),
      release: () => groups.release(),
    };
  }

  /** The totals of rows that are all at hand. */
  of<Given extends Input>(rows: Frame<Given>): Frame<Schema> {
    const groups = new Groups(this.layout);
    groups.addRows(rows);
    return this.finish(groups);
  }

  /** The table's rows for some groups, sorted. */
  finish(groups: Groups): Frame<Schema> {
    const { key } = this.layout;
    const running = groups.running();
    const measured = this.#measures.map(({ value, per }, at) => {
      const values = groups.valuesOf(value);
      if (per) return divided(values, groups.valuesOf(per));
      const { name, type } = this.table.columns[key.length + at] as Fields[number];
      if (type !== 'int' || areExact(values)) return values;
      throw new RunError(`A total of ${name} is past 2^53, and would not be exact. Make the column a double.`);
    });
    return new Frame<Schema>(this.table.columns, [...running.select(key), ...measured], running.length).sortBy(key);
  }
}

function divided(values: Float64Array, by: Float64Array): Float64Array {
  const quotients = new Float64Array(values.length);
  for (let group = 0; group < values.length; group++) {
    quotients[group] = (by[group] as number) > 0 ? (values[group] as number) / (by[group] as number) : Number.NaN;
  }
  return quotients;
}

function areExact(totals: Float64Array): boolean {
  for (let group = 0; group < totals.length; group++) {
    if (Math.abs(totals[group] as number) > Number.MAX_SAFE_INTEGER) return false;
  }
  return true;
}
