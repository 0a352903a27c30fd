import type { BlockSource } from '../../contracts/job.ts';
import type { Span } from '../block/batch.ts';
import type { Columns, NumberColumn } from '../columns.ts';
import type { Fields, Frame } from '../frame.ts';
import { RowBuffer } from '../row-buffer.ts';
import { isSlotsOwn } from '../shape.ts';
import { OnePerKey } from './one-per-key.ts';

/** The least and greatest id of the rows from `start` to `end`. */
type IdRange = { least: number; greatest: number; start: number; end: number };

/**
 * Holds one row for each id, given files that each have an id at most once. The rows of slots' own files win, and stay
 * in their order. The rest follow by id, and where two of those differ the greater wins, so that the names of such
 * files change nothing. A slot's ids are one run, so ids go into a set only where the ranges of blocks overlap.
 */
export class OncePerId<Schema extends Columns = Columns> {
  readonly rows: RowBuffer<Schema>;
  readonly lost = new Map<BlockSource | undefined, number>();
  /** Where the rows of each own file end, and after `finish` where the others do. */
  readonly ends: number[] = [];
  readonly #id: Fields[number];
  readonly #idColumn: NumberColumn;
  readonly #fields: Fields;
  /** Every id held is in one of these two. */
  #ranges: IdRange[] = [];
  readonly #ids = new Set<number>();
  #greatest = Number.NEGATIVE_INFINITY;
  /** The rows of the frame in hand whose ids are new. */
  #admitted = new Uint32Array(0);
  #lastFile: BlockSource | undefined;
  #others: OnePerKey | undefined;

  constructor(fields: Fields, id: string) {
    this.rows = new RowBuffer(fields);
    this.#fields = fields;
    this.#id = { name: id, type: 'int' };
    this.#idColumn = this.rows.columnFor(this.#id) as NumberColumn;
  }

  add(frame: Frame, spans: readonly Span[]): void {
    const ids = frame.column(this.#id.name) as Float64Array;
    let kept = 0;
    for (const { file, start, end } of spans) {
      if (!isSlotsOwn(file)) {
        this.#others ??= new OnePerKey(this.#fields, [this.#id.name], {
          greatest: this.#fields.map(({ name }) => name),
        });
        this.#others.add(frame.slice(start, end), file);
        continue;
      }
      if (file === this.#lastFile) this.ends.pop();
      this.#lastFile = file;
      kept += this.#admit(ids, start, end, () => file);
    }
    this.#append(frame, kept);
  }

  finish(): void {
    const others = this.#others;
    if (!others) return;
    for (const [file, count] of others.lost) this.#lose(file, count);
    const sorted = others.rows
      .frame()
      .with('#', 'int', (row) => row)
      .sortBy([this.#id.name]);
    const [ids, numbers] = sorted.select([this.#id.name, '#']) as [Float64Array, Float64Array];
    const kept = this.#admit(ids, 0, ids.length, (row) => others.fileOf(numbers[row] as number));
    this.#append(sorted.only(this.#fields.map(({ name }) => name)), kept);
  }

  /** Notes which of these rows have new ids, and adds those ids to their column. Returns how many. */
  #admit(ids: Float64Array, from: number, to: number, fileOf: (row: number) => BlockSource | undefined): number {
    const column = this.#idColumn;
    const range = rangeOf(ids, from, to);
    const mayRepeat = range.least <= this.#greatest && this.#spellOut(range);
    this.#greatest = Math.max(this.#greatest, range.greatest);
    range.start = column.length;
    if (this.#admitted.length < ids.length) this.#admitted = new Uint32Array(2 * ids.length);
    const admitted = this.#admitted;
    const first = this.rows.length;
    for (let row = from; row < to; row++) {
      if (mayRepeat && this.#ids.has(ids[row] as number)) this.#lose(fileOf(row), 1);
      else {
        admitted[column.length - first] = row;
        column.add(ids[row] as number);
      }
    }
    range.end = column.length;
    this.#ranges.push(range);
    this.ends.push(range.end);
    return range.end - range.start;
  }

  #append(frame: Frame, kept: number): void {
    this.rows.append(frame, kept === frame.length ? undefined : this.#admitted.subarray(0, kept));
  }

  /** Moves the ids of every range that overlaps this one into the set, and says whether that has any. */
  #spellOut({ least, greatest }: IdRange): boolean {
    const overlaps = (range: IdRange) => range.least <= greatest && range.greatest >= least;
    if (this.#ranges.some(overlaps)) {
      for (const { start, end } of this.#ranges.filter(overlaps)) {
        for (const id of this.#idColumn.values.subarray(start, end)) this.#ids.add(id);
      }
      this.#ranges = this.#ranges.filter((range) => !overlaps(range));
    }
    return this.#ids.size > 0;
  }

  #lose(file: BlockSource | undefined, rows: number): void {
    this.lost.set(file, (this.lost.get(file) ?? 0) + rows);
  }
}

function rangeOf(ids: Float64Array, from: number, to: number): IdRange {
  let least = Number.POSITIVE_INFINITY;
  let greatest = Number.NEGATIVE_INFINITY;
  for (let row = from; row < to; row++) {
    const id = ids[row] as number;
    if (id < least) least = id;
    if (id > greatest) greatest = id;
  }
  return { least, greatest, start: 0, end: 0 };
}
