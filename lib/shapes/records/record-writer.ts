import type { MapOutput } from '../../contracts/job.ts';
import { appendAll } from '../../formats/columns/append.ts';
import type { DelimitedRecord, Field, Layout } from '../../formats/records/format.ts';
import { type Columns, type GrowingColumn, type NameIn, type NumberColumn, TextColumn } from '../columns.ts';
import type { GrowingColumns } from '../row-buffer.ts';
import type { Rows } from '../rows.ts';
import type { TableWriter } from '../writer.ts';
import type { DroppedColumns } from './dropped-columns.ts';
import { type ColumnOrder, furtherColumns } from './further-columns.ts';

/** How the records of delimited files become rows. Each of the `fields` goes to the table's column of that name. */
export interface RecordTable<Schema extends Columns> extends ColumnOrder {
  table: Rows<Schema>;
  fields: readonly Field[];
  /** The fields that reducers need, which are stored even if they are dropped. */
  needed: readonly NameIn<Schema>[];
  /** What an empty cell of text becomes. */
  fillers?: { readonly [Name in keyof Schema]?: string };
}

/** Where the cells of a column lie in the lines of a batch, and where its filler does. */
type TextCells = { column: TextColumn; cell: number; starts: Uint32Array; ends: Uint32Array; filler: [number, number] };

const BATCH_ROWS = 1024;
const BATCH_BYTES = 2 ** 18;

/** Stores the records under one header: their fields, and their further columns. A dropped value is not stored. */
export class RecordWriter<Schema extends Columns> {
  /** Before each `add`, the job gives a cell to those of these that are no field. */
  readonly columns: GrowingColumns<Schema>;
  readonly #writer: TableWriter<Schema>;
  readonly #numbers: { column: NumberColumn; field: number }[];
  readonly #texts: TextCells[];
  /** One cell: the fillers, and then whole records. Copying those and having a kernel pick out the cells is quickest. */
  readonly #lines = new TextColumn();
  readonly #fillers: Uint8Array;
  #rows = 0;

  constructor(
    records: RecordTable<Schema>,
    layout: Layout,
    dropped: DroppedColumns,
    output: MapOutput,
    buckets: number,
  ) {
    const fields = records.fields.map(({ name, type }, field) => ({
      name,
      type,
      field,
      cell: layout.cells[field] ?? -1,
    }));
    warnOfAbsent(fields, output);
    const further = furtherColumns(layout, records.table.table.columns, records, dropped);
    const names = further.map(({ name }) => name);
    this.#writer = records.table.writer(output, buckets, names);
    this.columns = this.#writer.columns;
    const columns: Record<string, GrowingColumn> = this.columns;
    const kept = fields.filter(({ name }) => records.needed.includes(name) || !dropped.has(name, names));
    this.#numbers = kept.flatMap(({ name, type, field }) =>
      type === 'text' ? [] : { column: columns[name] as NumberColumn, field },
    );
    const texts = [...kept.filter(({ type }) => type === 'text'), ...further.filter(({ isDropped }) => !isDropped)];
    const fillers = new Map(Object.entries<string | undefined>(records.fillers ?? {}));
    this.#texts = texts.map(({ name, cell }) => {
      const start = this.#lines.textLength;
      this.#lines.addString(fillers.get(name) ?? '');
      const [starts, ends] = [new Uint32Array(BATCH_ROWS), new Uint32Array(BATCH_ROWS)];
      return { column: columns[name] as TextColumn, cell, starts, ends, filler: [start, this.#lines.textLength] };
    });
    this.#fillers = this.#lines.vector().bytes.slice();
    this.#startBatch();
  }

  add({ numbers, cells }: DelimitedRecord): void {
    for (const { column, field } of this.#numbers) column.add(numbers[field] as number);
    const lines = this.#lines;
    const { starts, ends } = cells;
    const shift = lines.textLength - (starts[0] as number);
    lines.extend(cells.bytes, starts[0], ends[cells.count - 1]);
    const row = this.#rows++;
    for (let at = 0; at < this.#texts.length; at++) {
      const text = this.#texts[at] as TextCells;
      const start = text.cell < 0 ? 0 : (starts[text.cell] as number);
      const end = text.cell < 0 ? 0 : (ends[text.cell] as number);
      text.starts[row] = start === end ? text.filler[0] : start + shift;
      text.ends[row] = start === end ? text.filler[1] : end + shift;
    }
    if (this.#rows === BATCH_ROWS || lines.textLength > BATCH_BYTES) this.#endBatch();
  }

  close(): void {
    this.#endBatch();
    this.#writer.close();
  }

  #endBatch(): void {
    const [{ bytes }, rows] = [this.#lines.vector(), this.#rows];
    appendAll(
      this.#texts.map(({ column }) => column),
      this.#texts.map(({ starts, ends }) => ({
        bytes,
        starts: starts.subarray(0, rows),
        ends: ends.subarray(0, rows),
      })),
    );
    this.#writer.endRow(rows);
    this.#startBatch();
  }

  #startBatch(): void {
    this.#rows = 0;
    this.#lines.clear();
    this.#lines.add(this.#fillers);
  }
}

function warnOfAbsent(fields: readonly { name: string; cell: number }[], { rows }: MapOutput): void {
  const absent = fields.flatMap(({ name, cell }) => (cell < 0 ? name : [])).join(', ');
  const message = `lacks ${absent}, which its rows were read without. If it has another name there, rename it.`;
  if (absent) rows.warn('absent_column', message);
}
