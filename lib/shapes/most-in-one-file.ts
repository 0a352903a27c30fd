import type { BlockSource } from '../contracts/job.ts';
import { type Columns, newColumn } from './columns.ts';
import type { Fields, Frame } from './frame.ts';
import { KeyIndex } from './key-index.ts';
import { RowBuffer } from './row-buffer.ts';
import { isSlotsOwn } from './shape.ts';

/**
 * For rows that have no id, and that one file may rightly hold twice. Each is held as often as the file that has it
 * most. Slots' own files come first and never overlap, so nothing is compared until another file comes.
 */
export class MostInOneFile<Schema extends Columns = Columns> {
  readonly rows: RowBuffer<Schema>;
  readonly lost = new Map<BlockSource, number>();
  /** For each file that lost rows, the first earlier file found to hold one of them. */
  readonly overlaps = new Map<BlockSource, BlockSource>();
  readonly #key: readonly string[];
  readonly #index: KeyIndex;
  /** The blocks of own files that are not in the index yet, each with where its rows lie. */
  readonly #unindexed: { file: BlockSource; start: number; end: number }[] = [];
  /** By key: how often it is held, the first file that had it, the last one, and how often that one had it. */
  readonly #held: number[] = [];
  readonly #firstFile: BlockSource[] = [];
  readonly #lastFile: BlockSource[] = [];
  readonly #inLastFile: number[] = [];

  constructor(fields: Fields, key: readonly string[]) {
    this.rows = new RowBuffer(fields);
    const keyFields = fields.filter(({ name }) => key.includes(name));
    this.#key = keyFields.map(({ name }) => name);
    this.#index = new KeyIndex(keyFields.map(({ type }) => newColumn(type)));
  }

  add(frame: Frame, file: BlockSource): void {
    if (isSlotsOwn(file) && this.#index.size === 0) {
      this.rows.append(frame);
      this.#unindexed.push({ file, start: this.rows.length - frame.length, end: this.rows.length });
      return;
    }
    this.#indexOwnFiles();
    const keys = this.#index.find(frame.select(this.#key), frame.length);
    const kept = new Uint32Array(frame.length);
    let count = 0;
    keys.forEach((key, row) => {
      const seen = this.#lastFile[key] === file ? (this.#inLastFile[key] as number) + 1 : 1;
      this.#note(key, file, seen);
      if (seen > (this.#held[key] ?? 0)) {
        this.#held[key] = seen;
        kept[count++] = row;
      } else if (!this.overlaps.has(file)) this.overlaps.set(file, this.#firstFile[key] as BlockSource);
    });
    this.rows.append(frame, kept.subarray(0, count));
    if (count < frame.length) this.lost.set(file, (this.lost.get(file) ?? 0) + frame.length - count);
  }

  #indexOwnFiles(): void {
    if (this.#unindexed.length === 0) return;
    const own: Frame = this.rows.frame();
    for (const { file, start, end } of this.#unindexed.splice(0)) {
      for (const key of this.#index.find(own.slice(start, end).select(this.#key), end - start)) {
        this.#note(key, file, 0);
        this.#held[key] = (this.#held[key] ?? 0) + 1;
      }
    }
  }

  #note(key: number, file: BlockSource, seen: number): void {
    this.#firstFile[key] ??= file;
    this.#lastFile[key] = file;
    this.#inLastFile[key] = seen;
  }
}
