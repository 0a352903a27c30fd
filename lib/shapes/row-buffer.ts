import type { ColumnType } from '../contracts/table.ts';
import { sortedRows } from '../formats/columns/arrange.ts';
import { type Columns, type GrowingColumn, type GrowingColumnOf, isText, newColumn, TextColumn } from './columns.ts';
import { type Fields, Frame } from './frame.ts';
import { Spares } from './memory/spares.ts';

export type GrowingColumns<Schema> = { readonly [Name in keyof Schema]: GrowingColumnOf<Schema[Name]> };

const spares = new Spares<string, GrowingColumn>(192 * 2 ** 20, (column) => column.capacity);

/** Columns that grow together. Whoever adds cells to them also adds to `length`. */
export class RowBuffer<Schema extends Columns = Columns> {
  length = 0;
  #fields: Fields;
  #columns: GrowingColumns<Schema> | undefined;
  readonly #byName = new Map<string, GrowingColumn>();

  constructor(fields: Fields) {
    this.#fields = fields;
    for (const { name, type } of fields) this.#byName.set(name, takeColumn(name, type));
  }

  get byteLength(): number {
    let size = 0;
    for (const column of this.#byName.values()) size += column.byteLength;
    return size;
  }

  columns(): GrowingColumns<Schema> {
    this.#columns ??= Object.fromEntries(this.#byName) as GrowingColumns<Schema>;
    return this.#columns;
  }

  /** The column of a field, which is added if it is new. It is null in the rows so far. */
  columnFor(field: Fields[number]): GrowingColumn {
    let column = this.#byName.get(field.name);
    if (!column) {
      column = takeColumn(field.name, field.type);
      column.pad(this.length);
      this.#byName.set(field.name, column);
      this.#fields = [...this.#fields, field];
      this.#columns = undefined;
    }
    return column;
  }

  /** Adds some rows of a frame, or all. Columns are matched by name, and one that either side lacks is null there. */
  append(frame: Frame, rows?: Uint32Array): void {
    const length = this.length + (rows ?? frame).length;
    frame.vectors.forEach((vector, at) => {
      const column = this.columnFor(frame.fields[at] as Fields[number]);
      if (column.length < length) column.append(vector, rows);
    });
    this.length = length;
    if (frame.fields.length < this.#fields.length) for (const column of this.#byName.values()) column.pad(length);
  }

  /** A view, which later changes spoil. A column to which nothing was added is null. */
  frame(): Frame<Schema> {
    const vectors = this.#fields.map((field) => {
      const column = this.columnFor(field);
      if (column.length === 0) column.pad(this.length);
      if (column.length === this.length) return column.vector();
      throw new Error(`The job gave ${column.length} cells of ${field.name} for ${this.length} rows.`);
    });
    return new Frame(this.#fields, vectors, this.length);
  }

  /** Sorts the rows where they are, as `Frame.sortBy` would. */
  sortBy(names: readonly string[]): void {
    const rows = sortedRows((this.frame() as Frame).select(names), this.length);
    if (rows) this.reorder(rows);
  }

  /** Keeps these rows, in this order. None may be listed twice. */
  reorder(rows: Uint32Array): void {
    for (const column of this.#byName.values()) column.reorder(rows);
    this.length = rows.length;
  }

  /** Frees the text of rows that were replaced or not kept. */
  compact(): void {
    for (const column of this.#byName.values()) if (column instanceof TextColumn) column.compact();
  }

  clear(): void {
    this.length = 0;
    for (const column of this.#byName.values()) column.clear();
  }

  /** Gives the memory to the next buffer. This one, and every frame of it, must not be used again. */
  release(): void {
    this.clear();
    for (const [name, column] of this.#byName) spares.give(name, column);
    this.#byName.clear();
  }
}

function takeColumn(name: string, type: ColumnType): GrowingColumn {
  const spare = spares.take(name);
  return spare && spare instanceof TextColumn === isText(type) ? spare : newColumn(type);
}
