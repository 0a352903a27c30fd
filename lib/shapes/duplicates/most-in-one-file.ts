import type { BlockSource } from '../../contracts/job.ts';
import type { Span } from '../block/batch.ts';
import { type Columns, newColumn } from '../columns.ts';
import type { Fields, Frame } from '../frame.ts';
import { KeyIndex } from '../key-index.ts';
import { RowBuffer } from '../row-buffer.ts';
import { isSlotsOwn } from '../shape.ts';

/**
 * For rows that have no id, and that one file may rightly hold twice. Each is held as often as the file that has it
 * most. Slots' own files come first and never overlap, so nothing is compared until another file comes.
 */
export class MostInOneFile<Schema extends Columns = Columns> {
  readonly rows: RowBuffer<Schema>;
  readonly lost = new Map<BlockSource, number>();
  /** For each file that has a row like one of an earlier file, that file. */
  readonly overlaps = new Map<BlockSource, BlockSource>();
  readonly #same: Numbering;
  readonly #alike: Numbering;
  /** The blocks of own files that are not numbered yet, each with where its rows lie. */
  readonly #waiting: Span[] = [];
  #isComparing = false;
  /** For rows that are the same: how many are held, the last file that had one, and how many that file had. */
  readonly #held: number[] = [];
  readonly #lastFile: BlockSource[] = [];
  readonly #inLastFile: number[] = [];
  /** For rows that are alike: the first file that had one. */
  readonly #firstFile: BlockSource[] = [];

  /** Rows are the same if they agree in `key`, and alike if they do in `likeness`. */
  constructor(fields: Fields, key: readonly string[], likeness = key) {
    this.rows = new RowBuffer(fields);
    this.#same = numberingBy(fields, key);
    this.#alike = numberingBy(fields, likeness);
  }

  add(frame: Frame, spans: readonly Span[]): void {
    const { length } = this.rows;
    let waiting = 0;
    for (const { file, start, end } of spans) {
      if (this.#isComparing || !isSlotsOwn(file)) break;
      this.#waiting.push({ file, start: length + start, end: length + end });
      waiting++;
    }
    if (waiting > 0) this.rows.append(frame.slice(0, spans[waiting - 1]?.end));
    for (const { file, start, end } of spans.slice(waiting)) this.#compare(frame.slice(start, end), file);
  }

  #compare(frame: Frame, file: BlockSource): void {
    this.#startComparing();
    for (const kind of this.#alike(frame)) {
      this.#firstFile[kind] ??= file;
      if (this.#firstFile[kind] !== file && !this.overlaps.has(file)) this.overlaps.set(file, this.#firstFile[kind]);
    }
    const kept = new Uint32Array(frame.length);
    let count = 0;
    this.#same(frame).forEach((key, row) => {
      const seen = this.#lastFile[key] === file ? (this.#inLastFile[key] as number) + 1 : 1;
      this.#count(key, file, seen);
      if (seen <= (this.#held[key] ?? 0)) return;
      this.#held[key] = seen;
      kept[count++] = row;
    });
    this.rows.append(frame, kept.subarray(0, count));
    if (count < frame.length) this.lost.set(file, (this.lost.get(file) ?? 0) + frame.length - count);
  }

  #startComparing(): void {
    this.#isComparing = true;
    for (const { file, start, end } of this.#waiting.splice(0)) {
      const own: Frame = this.rows.frame().slice(start, end);
      for (const kind of this.#alike(own)) this.#firstFile[kind] ??= file;
      for (const key of this.#same(own)) {
        this.#count(key, file, 0);
        this.#held[key] = (this.#held[key] ?? 0) + 1;
      }
    }
  }

  #count(key: number, file: BlockSource, seen: number): void {
    this.#lastFile[key] = file;
    this.#inLastFile[key] = seen;
  }
}

/** Gives each row of a frame a number, which is the same for rows that agree in some columns. */
type Numbering = (frame: Frame) => Uint32Array;

function numberingBy(fields: Fields, names: readonly string[]): Numbering {
  const chosen = fields.filter(({ name }) => names.includes(name));
  const index = new KeyIndex(chosen.map(({ type }) => newColumn(type)));
  return (frame) => index.find(frame.select(chosen.map(({ name }) => name)), frame.length);
}
