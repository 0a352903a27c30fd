import type { Batch, Cell, Column, TableSchema } from '../../contracts/table.ts';
import { NumberColumn } from '../columns/number-column.ts';
import { TextColumn } from '../columns/text-column.ts';
import { sliceOf, type Vector } from '../columns/vectors.ts';

/** Rows as vectors. `blanks` has, by column, the rows of empty strings, which a vector cannot tell from nulls. */
export type Rows = { vectors: readonly Vector[]; length: number; blanks?: readonly (readonly number[])[] };

/** Copies of rows that wait for enough others to fill a row group. */
export class WaitingRows {
  length = 0;
  readonly #columns: (NumberColumn | TextColumn)[];
  #blanks: number[][];

  constructor({ columns }: TableSchema) {
    this.#columns = columns.map(({ type }) =>
      type === 'text' || type === 'list' ? new TextColumn() : new NumberColumn(),
    );
    this.#blanks = columns.map(() => []);
  }

  get byteLength(): number {
    return this.#columns.reduce((size, column) => size + column.byteLength, 0);
  }

  /** Adds the rows from `start` up to `end`. */
  add(batch: Batch, start: number, end: number): void {
    this.#columns.forEach((column, at) => {
      const cells = batch[at] as Column;
      if (isVectorFor(column, cells)) column.append(sliceOf(cells, start, end));
      else if (column instanceof TextColumn) addStrings(column, cells, start, end, this.#blanks[at] as number[]);
      else for (let row = start; row < end; row++) column.add((cells[row] as number | null) ?? Number.NaN);
    });
    this.length += end - start;
  }

  /** The rows last until others are added. */
  take(): Rows {
    const rows = { vectors: this.#columns.map((column) => column.vector()), length: this.length, blanks: this.#blanks };
    for (const column of this.#columns) column.clear();
    this.#blanks = this.#columns.map(() => []);
    this.length = 0;
    return rows;
  }

  /** Whether a batch could be encoded as it is, with no copy. */
  areVectors(batch: Batch): batch is readonly Vector[] {
    return this.#columns.every((column, at) => isVectorFor(column, batch[at] as Column));
  }
}

function isVectorFor(column: NumberColumn | TextColumn, cells: Column): cells is Vector {
  return column instanceof TextColumn ? 'starts' in cells : cells instanceof Float64Array;
}

function addStrings(column: TextColumn, cells: ArrayLike<Cell>, start: number, end: number, blanks: number[]): void {
  for (let row = start; row < end; row++) {
    const cell = cells[row] ?? null;
    if (cell === '') blanks.push(column.length);
    column.addString(cell === null || Number.isNaN(cell) ? '' : String(cell));
  }
}
