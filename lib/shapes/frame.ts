import type { ReduceOutput } from '../contracts/job.ts';
import type { Cell, ColumnType, TableSchema } from '../contracts/table.ts';
import { utf8Text } from '../formats/bytes.ts';
import { sortedRows } from '../formats/columns/arrange.ts';
import { pickOf, sliceOf } from '../formats/columns/vectors.ts';
import { type Columns, type NameIn, TextColumn, type Vector, type VectorOf } from './columns.ts';

export type Fields = TableSchema['columns'];

/** Rows held by column, in typed arrays. Its methods give new frames, which share what they can with this one. */
export class Frame<Schema extends Columns = Columns> {
  readonly fields: Fields;
  /** In the order of `fields`. */
  readonly vectors: readonly Vector[];
  readonly length: number;

  constructor(fields: Fields, vectors: readonly Vector[], length: number) {
    this.fields = fields;
    this.vectors = vectors;
    this.length = length;
  }

  column<Name extends NameIn<Schema>>(name: Name): VectorOf<Schema[Name]> {
    const vector = this.vectors[this.fields.findIndex((field) => field.name === name)];
    if (!vector) throw new Error(`These rows have no column ${name}.`);
    return vector as VectorOf<Schema[Name]>;
  }

  /** One cell, as a string, a number or null: for a headline, and too slow for every row. */
  cell(name: NameIn<Schema>, row: number): Cell {
    const vector: Vector = this.column(name);
    if (vector instanceof Float64Array) return Number.isNaN(vector[row]) ? null : (vector[row] ?? null);
    return utf8Text(vector.bytes, vector.starts[row] ?? 0, vector.ends[row] ?? 0) || null;
  }

  /** With one more column, or with new cells for one that it has. A numeric column may be a function of the row. */
  with<Name extends string, Type extends ColumnType>(
    name: Name,
    type: Type,
    cells: VectorOf<Type> | ((row: number) => number),
  ): Frame<Omit<Schema, Name> & Record<Name, Type>> {
    const vector = typeof cells === 'function' ? computed(this.length, cells) : cells;
    const found = this.fields.findIndex((field) => field.name === name);
    const at = found < 0 ? this.fields.length : found;
    return new Frame(this.fields.toSpliced(at, 1, { name, type }), this.vectors.toSpliced(at, 1, vector), this.length);
  }

  /** With a column of text whose every cell is one of `labels`: that at the place which `placeOf` gives for its row. */
  withLabels<Name extends string>(name: Name, labels: readonly string[], placeOf: (row: number) => number) {
    const column = new TextColumn();
    for (const label of labels) column.addString(label);
    const places = new Uint32Array(this.length);
    for (let row = 0; row < this.length; row++) places[row] = placeOf(row);
    return this.with(name, 'text', pickOf(column.vector(), places) as VectorOf<'text'>);
  }

  /** These columns, in this order. */
  only<Name extends NameIn<Schema>>(names: readonly Name[]): Frame<Pick<Schema, Name>> {
    const fields = names.flatMap((name) => this.fields.filter((field) => field.name === name));
    return new Frame(fields, this.select(names), this.length);
  }

  /** These rows, in this order. */
  pick(rows: Uint32Array): Frame<Schema> {
    const vectors = this.vectors.map((vector) => pickOf(vector, rows));
    return new Frame(this.fields, vectors, rows.length);
  }

  /** The rows from `start` up to `end`. */
  slice(start: number, end = this.length): Frame<Schema> {
    if (start === 0 && end === this.length) return this;
    const vectors = this.vectors.map((vector) => sliceOf(vector, start, end));
    return new Frame(this.fields, vectors, Math.max(0, Math.min(end, this.length) - start));
  }

  filter(keeps: (row: number) => boolean): Frame<Schema> {
    const rows = new Uint32Array(this.length);
    let count = 0;
    for (let row = 0; row < this.length; row++) if (keeps(row)) rows[count++] = row;
    return count === this.length ? this : this.pick(rows.subarray(0, count));
  }

  /** Ascending and stable, with nulls first and text in the order of its UTF-8. */
  sortBy(names: readonly NameIn<Schema>[]): Frame<Schema> {
    const order = sortedRows(this.select(names), this.length);
    return order ? this.pick(order) : this;
  }

  select(names: readonly NameIn<Schema>[]): Vector[] {
    return names.map((name) => this.column(name));
  }

  /** Writes the table's columns, which are found by name. */
  writeTo(output: Pick<ReduceOutput, 'write'>, table: TableSchema): void {
    output.write(table, this.select(table.columns.map(({ name }) => name)));
  }
}

function computed(length: number, cellOf: (row: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = cellOf(row);
  return values;
}
