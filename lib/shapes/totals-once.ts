import type { BlockOutput, ItemCodec, ItemFields, ReduceOutput } from '../contracts/job.ts';
import type { TableSchema } from '../contracts/table.ts';
import { BlockBatch } from './block/batch.ts';
import type { RowLists } from './block/partitions.ts';
import type { Columns, NameIn } from './columns.ts';
import { OncePerId } from './duplicates/once-per-id.ts';
import { storedWithoutIds, UncheckedFiles } from './duplicates/overlaps.ts';
import type { Frame } from './frame.ts';
import { Groups } from './groups/groups.ts';
import type { Measure } from './measures.ts';
import { compareRows } from './order.ts';
import { RowBuffer } from './row-buffer.ts';
import { Rows } from './rows.ts';
import { type Collector, Shape } from './shape.ts';
import { type Totalled, Totals, type TotalsDefinition } from './totals.ts';
import type { TableWriter } from './writer.ts';

export interface TotalsOnceDefinition<Input extends Columns, Key extends NameIn<Input>, Measured extends string>
  extends TotalsDefinition<Input, Key, Measured> {
  /** An `int` column that is never null, and whose values no one file has twice. */
  id: NameIn<NoInfer<Input>>;
  /** The label of a row's group in the stored state, for people to read. */
  label?(frame: Frame, row: number): string;
  /** Format 1 stored running values with no ids: `decode` reads such a block, and `join` makes one of its items. */
  format1?: { decode(block: Uint8Array, partition: string): Frame; join(items: readonly ItemFields[]): Uint8Array };
}

/**
 * Totals in which each id counts once in its partition, whatever files hold it. Mappers store rows, and the reducer adds up those of
 * each file and then the files, which gives the same bits as if the mappers had.
 */
export function totalsOnce<const Input extends Columns, Key extends NameIn<Input>, Measured extends string>(
  name: string,
  definition: TotalsOnceDefinition<Input, Key, Measured>,
): TotalsOnce<Input, Totalled<Input, Key, Measured>> {
  return new TotalsOnce(name, definition);
}

export class TotalsOnce<Input extends Columns, Schema extends Columns> extends Shape<Schema> {
  readonly table: TableSchema;
  readonly #definition: TotalsOnceDefinition<Columns, string, string>;
  readonly #rows: Rows<Input>;
  readonly #totals: Totals<Input, Schema>;

  constructor(name: string, definition: TotalsOnceDefinition<Columns, string, string>) {
    super();
    const { input, groupBy, partitionBy = { hash: groupBy }, label } = definition;
    this.#definition = definition;
    this.#rows = new Rows<Columns>(name, { columns: input, partitionBy, label }) as unknown as Rows<Input>;
    this.#totals = new Totals(name, definition);
    this.table = this.#totals.table;
  }

  writer(output: BlockOutput, buckets = 1): TableWriter<Input> {
    return this.#rows.writer(output, buckets);
  }

  collector(partition: string, output: ReduceOutput): Collector<Schema> {
    const { id, format1 } = this.#definition;
    const { codec } = this.#rows;
    const held = new OncePerId(codec.fields, id);
    const files = new UncheckedFiles();
    const groups = new Groups(this.#totals.layout);
    const batch = new BlockBatch(codec, (frame, spans) => held.add(frame, spans));
    let added = 0;

    function addHeld(): void {
      const ends = held.ends.filter((end) => end > added).map((end) => end - added);
      if (ends.length > 0) groups.addRows(held.rows.frame().slice(added), ends);
      added = held.rows.length;
    }

    return {
      take({ bytes, format, file }) {
        const sums = format === 1 ? format1?.decode(bytes, partition) : undefined;
        if (sums) {
          batch.flush();
          addHeld();
          groups.merge(sums);
        } else if (codec.wrote(bytes)) batch.add(bytes, file);
        else return false;
        files.note(file, sums && storedWithoutIds(file));
        return true;
      },
      finish: () => {
        batch.flush();
        held.finish();
        addHeld();
        for (const [file, count] of held.lost) output.skip('duplicate', count, file);
        files.warn(output);
        held.rows.release();
        return this.#totals.finish(groups);
      },
      release: () => groups.release(),
    };
  }

  /** One item a group, with `key` and these measures for people to read, and its rows as a block in `rows`. */
  items(key: readonly NameIn<Input>[], measures: Readonly<Record<string, Measure<NameIn<Input>>>>): ItemCodec {
    const { input, label, format1 } = this.#definition;
    const { codec } = this.#rows;
    const readable = new Totals('items', { input, groupBy: key, measures });
    function decodeAll(blocks: readonly Uint8Array[]): Frame {
      const rows = new RowBuffer(codec.fields);
      rows.append(codec.decode(blocks));
      return rows.frame();
    }
    return {
      split(block) {
        const rows = decodeAll([block]).sortBy(key);
        const totals = readable.of(rows);
        return codec.encode(rows, runsOfKeys(rows, key), true).map((bytes, group) => {
          const fields: ItemFields = { rows: bytes };
          for (const { name } of totals.fields) fields[name] = totals.cell(name, group);
          return { label: label?.(totals, group) ?? '', fields };
        });
      },
      join(items, format) {
        if (format === 1 && format1) return format1.join(items);
        const rows = decodeAll(items.map((item) => item.rows as Uint8Array));
        return codec.encode(rows, { rows: rowNumbers(rows), ends: [rows.length] }, false)[0] as Uint8Array;
      },
    };
  }
}

function rowNumbers({ length }: Frame): Uint32Array {
  return new Uint32Array(length).map((_, row) => row);
}

/** The rows of each key, in a frame that is sorted by it. */
function runsOfKeys(frame: Frame, key: readonly string[]): RowLists {
  const [rows, cells] = [rowNumbers(frame), frame.select(key)];
  const lasts = rows.filter((row) => row === rows.length - 1 || compareRows(cells, row, cells, row + 1) !== 0);
  return { rows, ends: Array.from(lasts, (row) => row + 1) };
}
