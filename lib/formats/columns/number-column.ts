import { pickNumbers, type Vector } from './vectors.ts';

const FIRST_ROWS = 8;
let spare = new Float64Array(0);

export class NumberColumn {
  /** Replaced as the column grows. */
  values: Float64Array = new Float64Array(FIRST_ROWS);
  length = 0;

  get byteLength(): number {
    return 8 * this.length;
  }

  get capacity(): number {
    return this.values.byteLength;
  }

  add(value: number): void {
    if (this.length === this.values.length) this.#reserve(1);
    this.values[this.length++] = value;
  }

  /** Adds one value again and again, until the column has `length` cells. */
  pad(length: number, value = Number.NaN): void {
    if (length <= this.length) return;
    this.#reserve(length - this.length);
    this.values.fill(value, this.length, length);
    this.length = length;
  }

  /** Adds the given rows of a vector of numbers, or all. */
  append(vector: Vector, rows?: Uint32Array): void {
    const from = vector as Float64Array;
    const count = (rows ?? from).length;
    this.#reserve(count);
    if (rows) pickNumbers(from, rows, this.values, this.length);
    else this.values.set(from, this.length);
    this.length += count;
  }

  /** Puts each of these rows of a vector in the place that `places` has for it. */
  replace(places: Uint32Array, vector: Vector, rows: Uint32Array): void {
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      this.values[places[row] as number] = (vector as Float64Array)[row] as number;
    }
  }

  /** Keeps the cells of `rows`, in that order. None may be listed twice. */
  reorder(rows: Uint32Array): void {
    if (spare.length < rows.length) spare = new Float64Array(2 * rows.length);
    this.values.set(pickNumbers(this.values, rows, spare).subarray(0, rows.length));
    this.length = rows.length;
  }

  /** A view, which later changes to the column spoil. */
  vector(): Float64Array {
    return this.values.subarray(0, this.length);
  }

  clear(): void {
    this.length = 0;
  }

  #reserve(more: number): void {
    if (this.length + more <= this.values.length) return;
    const grown = new Float64Array(2 * this.length + more);
    grown.set(this.values);
    this.values = grown;
  }
}
