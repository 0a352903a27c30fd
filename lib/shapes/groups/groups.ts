import { hasValue } from '../../formats/columns/vectors.ts';
import type { GrowingColumn, NumberColumn } from '../columns.ts';
import { OnePerKey } from '../duplicates/one-per-key.ts';
import type { Fields, Frame } from '../frame.ts';
import { KeyIndex } from '../key-index.ts';
import { type Aggregate, nameOf } from '../measures.ts';
import { RowBuffer } from '../row-buffer.ts';
import { addRows, mergeTotals, startOf } from './aggregates.ts';

/** What a table of totals keeps while rows are being added. */
export interface GroupLayout {
  key: readonly string[];
  /** Each once, and none of them `distinct`. */
  aggregates: readonly Aggregate[];
  /** The key, and a column for each aggregate. */
  fields: Fields;
  /** For each column whose distinct values are counted: the key, and that column if it is not part of the key. */
  distinct: readonly { of: string; fields: Fields }[];
}

/** The column that holds an aggregate. A column of the key may itself have a name such as `sum(price)`. */
export function columnOf(aggregate: Aggregate, key: readonly string[]): string {
  let name = nameOf(aggregate);
  while (key.includes(name)) name += '_';
  return name;
}

/** The running values of each group. */
export class Groups {
  /** In the order of the layout's `distinct`: each group's values. */
  readonly distinct: readonly OnePerKey[];
  readonly #layout: GroupLayout;
  readonly #rows: RowBuffer;
  readonly #index: KeyIndex;
  readonly #totals: readonly NumberColumn[];

  constructor(layout: GroupLayout) {
    this.#layout = layout;
    this.#rows = new RowBuffer(layout.fields);
    const columns: GrowingColumn[] = layout.fields.map((field) => this.#rows.columnFor(field));
    this.#index = new KeyIndex(columns.slice(0, layout.key.length));
    this.#totals = columns.slice(layout.key.length) as NumberColumn[];
    this.distinct = layout.distinct.map(({ fields }) => new OnePerKey(fields, namesOf(fields), 'first'));
  }

  get byteLength(): number {
    return this.distinct.reduce((size, { rows }) => size + rows.byteLength, this.#rows.byteLength);
  }

  /** `ends` cut the rows into runs that are each summed by themselves first. */
  addRows(frame: Frame, ends?: readonly number[]): void {
    const groups = this.#find(frame);
    this.#layout.aggregates.forEach((aggregate, at) => {
      addRows(aggregate, (this.#totals[at] as NumberColumn).values, groups, frame, ends);
    });
    this.#layout.distinct.forEach(({ of, fields }, at) => {
      const values = frame.only(namesOf(fields));
      const vector = values.column(of);
      this.distinct[at]?.add(values.filter((row) => hasValue(vector, row)));
    });
  }

  /** Adds the `running` values of other groups. */
  merge(frame: Frame): void {
    const groups = this.#find(frame);
    this.#layout.aggregates.forEach((aggregate, at) => {
      const values = frame.column(columnOf(aggregate, this.#layout.key)) as Float64Array;
      mergeTotals(aggregate.kind, (this.#totals[at] as NumberColumn).values, groups, values);
    });
  }

  /** A view of the layout's `fields`. */
  running(): Frame {
    return this.#rows.frame();
  }

  /** The value of an aggregate for each group. */
  valuesOf(aggregate: Aggregate): Float64Array {
    if (aggregate.kind !== 'distinct')
      return this.running().column(columnOf(aggregate, this.#layout.key)) as Float64Array;
    const values = this.distinct[this.#layout.distinct.findIndex(({ of }) => of === aggregate.of)] as OnePerKey;
    const counts = new Float64Array(this.#rows.length);
    for (const group of this.#find(values.rows.frame())) (counts[group] as number)++;
    return counts;
  }

  clear(): void {
    this.#index.clear();
    this.#rows.clear();
    for (const values of this.distinct) values.clear();
  }

  release(): void {
    this.#index.release();
    this.#rows.release();
    for (const values of this.distinct) values.release();
  }

  #find(frame: Frame): Uint32Array {
    const groups = this.#index.find(frame.select(this.#layout.key), frame.length);
    const { size } = this.#index;
    if (size === this.#rows.length) return groups;
    this.#rows.length = size;
    this.#layout.aggregates.forEach((aggregate, at) => {
      this.#totals[at]?.pad(size, startOf(aggregate));
    });
    return groups;
  }
}

function namesOf(fields: Fields): string[] {
  return fields.map(({ name }) => name);
}
