import type { BlockSource } from '../contracts/job.ts';
import type { Columns } from './columns.ts';
import type { Fields, Frame } from './frame.ts';
import { OnePerKey } from './one-per-key.ts';
import { RowBuffer } from './row-buffer.ts';
import { isSlotsOwn } from './shape.ts';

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
  readonly #fields: Fields;
  /** Every id held is in one of these two. */
  #ranges: IdRange[] = [];
  readonly #ids = new Set<number>();
  #lastFile: BlockSource | undefined;
  #others: OnePerKey | undefined;

  constructor(fields: Fields, id: string) {
    this.rows = new RowBuffer(fields);
    this.#fields = fields;
    this.#id = { name: id, type: 'int' };
  }

  add(frame: Frame, file: BlockSource): void {
    if (!isSlotsOwn(file)) {
      this.#others ??= new OnePerKey(this.#fields, [this.#id.name], { greatest: this.#fields.map(({ name }) => name) });
      this.#others.add(frame, file);
      return;
    }
    if (file === this.#lastFile) this.ends.pop();
    this.#lastFile = file;
    this.#addNew(frame, () => file);
  }

  finish(): void {
    const others = this.#others;
    if (!others) return;
    for (const [file, count] of others.lost) this.#lose(file, count);
    const numbered = others.rows.frame().with('#', 'int', (row) => row);
    const sorted = numbered.sortBy([this.#id.name]);
    const numbers = sorted.column('#');
    this.#addNew(sorted.only(this.#fields.map(({ name }) => name)), (row) => others.fileOf(numbers[row] as number));
  }

  #addNew(frame: Frame, fileOf: (row: number) => BlockSource | undefined): void {
    const ids = frame.column(this.#id.name) as Float64Array;
    const start = this.rows.length;
    let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let row = 0; row < ids.length; row++) {
      least = Math.min(least, ids[row] as number);
      greatest = Math.max(greatest, ids[row] as number);
    }
    this.#spellOut(least, greatest);
    const isNew = (row: number) => {
      if (!this.#ids.has(ids[row] as number)) return true;
      this.#lose(fileOf(row), 1);
      return false;
    };
    this.rows.append(this.#ids.size > 0 ? frame.filter(isNew) : frame);
    this.#ranges.push({ least, greatest, start, end: this.rows.length });
    this.ends.push(this.rows.length);
  }

  /** Moves the ids of every range that overlaps this one into the set. */
  #spellOut(least: number, greatest: number): void {
    const overlaps = (range: IdRange) => range.least <= greatest && range.greatest >= least;
    if (!this.#ranges.some(overlaps)) return;
    const held = this.rows.columnFor(this.#id).vector() as Float64Array;
    for (const { start, end } of this.#ranges.filter(overlaps)) {
      for (const id of held.subarray(start, end)) this.#ids.add(id);
    }
    this.#ranges = this.#ranges.filter((range) => !overlaps(range));
  }

  #lose(file: BlockSource | undefined, rows: number): void {
    this.lost.set(file, (this.lost.get(file) ?? 0) + rows);
  }
}
