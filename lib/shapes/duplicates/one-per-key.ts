import type { BlockSource } from '../../contracts/job.ts';
import type { Columns, GrowingColumn, Vector } from '../columns.ts';
import type { Fields, Frame } from '../frame.ts';
import { KeyIndex } from '../key-index.ts';
import { compareRows } from '../order.ts';
import { RowBuffer } from '../row-buffer.ts';

/** Which of the rows with one key stays. Of rows that are equally great, the last does. */
export type Winner<Name extends string = string> = 'first' | 'last' | { greatest: readonly Name[] };

/** Holds one row for each key, and counts the rows that lose by the file that they came from. */
export class OnePerKey<Schema extends Columns = Columns> {
  readonly rows: RowBuffer<Schema>;
  readonly lost = new Map<BlockSource, number>();
  readonly #key: readonly string[];
  readonly #winner: Winner;
  /** The column that says how many rows a loser counts as, if not one. */
  readonly #weight: string | undefined;
  readonly #index: KeyIndex;
  /** The file of each row held, when files are given. */
  readonly #files: BlockSource[] = [];
  #leaders = new Uint32Array(0);
  /** At this many bytes, the text of rows that were replaced is cleared out. */
  #compactAt = 2 ** 26;

  constructor(fields: Fields, key: readonly string[], winner: Winner, weight?: string) {
    this.#weight = weight;
    this.rows = new RowBuffer(fields);
    this.#key = key;
    this.#winner = winner;
    const columns: Record<string, GrowingColumn> = this.rows.columns();
    this.#index = new KeyIndex(key.map((name) => columns[name] as GrowingColumn));
  }

  add(frame: Frame, file?: BlockSource): void {
    const keys = this.#index.find(frame.select(this.#key), frame.length);
    const added = this.#index.size - this.rows.length;
    if (file && this.#winner !== 'first') for (let row = 0; row < added; row++) this.#files.push(file);
    if (added === frame.length) {
      this.rows.append(frame);
      return;
    }
    const rows = newKeysFirst(keys, this.rows.length, added);
    this.rows.append(frame, rows.subarray(0, added));
    const repeated = rows.subarray(added);
    const weights = this.#weightsOf(frame);
    if (this.#winner !== 'first') this.#contest(frame, repeated, keys, file);
    else this.#lose(file, weights ? repeated.reduce((sum, row) => sum + (weights[row] as number), 0) : repeated.length);
  }

  fileOf(row: number): BlockSource | undefined {
    return this.#files[row];
  }

  clear(): void {
    this.#index.clear();
    this.rows.clear();
    this.#files.length = 0;
  }

  release(): void {
    this.#index.release();
    this.rows.release();
  }

  #contest(frame: Frame, repeated: Uint32Array, keys: Uint32Array, file?: BlockSource): void {
    const ranks = typeof this.#winner === 'object' ? this.#winner.greatest : [];
    const held: Frame = this.rows.frame();
    const [ranked, heldRanked] = [frame.select(ranks), held.select(ranks)];
    // The row of this frame that leads for each key so far, plus one.
    const leaders = this.#leadersFor(held.length);
    const [weights, heldWeights] = [this.#weightsOf(frame), this.#weightsOf(held)];
    const [[rank], [heldRank]] = [ranked, heldRanked];
    const rows =
      rank instanceof Float64Array && !weights ? unbeaten(repeated, rank, keys, heldRank as Float64Array) : repeated;
    let lost = repeated.length - rows.length;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      const key = keys[row] as number;
      const leader = (leaders[key] as number) - 1;
      const order = leader < 0 ? compareRows(ranked, row, heldRanked, key) : compareRows(ranked, row, ranked, leader);
      if (order >= 0) leaders[key] = row + 1;
      if (order < 0 || leader >= 0) lost += weights?.[order < 0 ? row : leader] ?? 1;
      else if (file) {
        this.#lose(this.#files[key], heldWeights?.[key] ?? 1);
        this.#files[key] = file;
      }
    }
    this.#lose(file, lost);
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      if (leaders[keys[row] as number] !== row + 1) continue;
      leaders[keys[row] as number] = 0;
      rows[count++] = row;
    }
    this.#replace(held.fields, frame, rows.subarray(0, count), keys);
  }

  #weightsOf(frame: Frame): Float64Array | undefined {
    return this.#weight === undefined ? undefined : (frame.column(this.#weight) as Float64Array);
  }

  #leadersFor(keys: number): Uint32Array {
    if (this.#leaders.length < keys) this.#leaders = new Uint32Array(2 * keys);
    return this.#leaders;
  }

  #replace(fields: Fields, frame: Frame, rows: Uint32Array, keys: Uint32Array): void {
    const isWasteful = this.rows.byteLength > this.#compactAt;
    for (const field of fields) {
      if (this.#key.includes(field.name)) continue;
      const column = this.rows.columnFor(field);
      const vector = frame.vectors[frame.fields.findIndex(({ name }) => name === field.name)] ?? noText(frame.length);
      column.replace(keys, vector, rows);
      if (isWasteful && 'compact' in column) column.compact();
    }
    if (isWasteful) this.#compactAt = Math.max(this.#compactAt, 2 * this.rows.byteLength);
  }

  #lose(file: BlockSource | undefined, rows: number): void {
    if (file && rows > 0) this.lost.set(file, (this.lost.get(file) ?? 0) + rows);
  }
}

let order = new Uint32Array(0);

/** The rows that bring the `added` keys after the first `known`, and then all others. It lasts until the next call. */
function newKeysFirst(keys: Uint32Array, known: number, added: number): Uint32Array {
  if (order.length < keys.length) order = new Uint32Array(2 * keys.length);
  const rows = order.subarray(0, keys.length);
  for (let row = 0, fresh = 0, repeated = added; row < keys.length; row++) {
    rows[keys[row] === known + fresh ? fresh++ : repeated++] = row;
  }
  return rows;
}

/** Most rows lose by their first rank alone. This drops those in place, with no branch for the processor to guess. */
function unbeaten(rows: Uint32Array, ranks: Float64Array, keys: Uint32Array, heldRanks: Float64Array): Uint32Array {
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] as number;
    rows[count] = row;
    count += 1 - Number((ranks[row] as number) < (heldRanks[keys[row] as number] as number));
  }
  return rows.subarray(0, count);
}

function noText(length: number): Vector {
  return { bytes: new Uint8Array(0), starts: new Uint32Array(length), ends: new Uint32Array(length) };
}
