import type { BlockOutput } from '../../contracts/job.ts';
import type { CsvRecord } from '../../formats/csv/record.ts';
import { bucketOf } from '../../shapes/key-table.ts';
import { PackedRows } from '../../shapes/packed-rows.ts';
import { LastPositions } from './last-positions.ts';

const BATCH_ROWS = 1024;
const BLOCK_ROWS = 16_384;
/** Under 100 MB. A piece seldom has so many, but a gzip is one piece however large. */
const ROWS_HELD = 1_000_000;
/** Merging goes on past this many phones only if they came with `WORTHWHILE` rows each. */
const TRIAL_PHONES = 2 ** 17;
const WORTHWHILE = 1.25;

/**
 * Sends positions to the hash bucket of their phone, merged to one a phone as long as that pays. Where few phones
 * come twice, the table was measured to cost more than parsing does, so the rest are left for the reducers to merge.
 */
export class Outbox {
  readonly #output: BlockOutput;
  readonly #buckets: number;
  /** While merging, one batch on its way to `#last`. After that, the rows of each bucket. */
  #parts = [new PackedRows()];
  #last: LastPositions | undefined = new LastPositions();
  #rows = 0;

  constructor(output: BlockOutput, buckets: number) {
    this.#output = output;
    this.#buckets = buckets;
  }

  /** `phone` and `cell` are cells of `record`. */
  add(record: CsvRecord, phone: number, cell: number, time: number, lat: number, lon: number): void {
    const { bytes, starts, ends } = record;
    const part = this.#parts[bucketOf(bytes, starts[phone] ?? 0, ends[phone] ?? 0, this.#parts.length)] as PackedRows;
    part.addCell(bytes, starts[phone], ends[phone]);
    part.addCell(bytes, starts[cell], ends[cell]);
    part.addNumber(time);
    part.addNumber(lat);
    part.addNumber(lon);
    if (++this.#rows % BATCH_ROWS === 0) this.#review();
  }

  flush(): void {
    this.#merge();
    for (const [bucket, block] of this.#last?.split(this.#buckets) ?? []) this.#output.emit(String(bucket), block);
    for (const [bucket, part] of this.#parts.entries())
      if (part.cellCount > 0) this.#output.emit(String(bucket), part.pack());
    this.#last &&= new LastPositions();
    this.#rows = 0;
  }

  #review(): void {
    this.#merge();
    const last = this.#last;
    if (last && last.phones.size >= TRIAL_PHONES && this.#rows < last.phones.size * WORTHWHILE) {
      this.flush();
      this.#last = undefined;
      this.#parts = Array.from({ length: this.#buckets }, () => new PackedRows());
    } else if (this.#isFull()) this.flush();
  }

  #isFull(): boolean {
    if (this.#last) return this.#last.phones.size + this.#last.cells.size >= ROWS_HELD;
    return this.#rows >= Math.min(ROWS_HELD, this.#buckets * BLOCK_ROWS);
  }

  #merge(): void {
    const [batch] = this.#parts;
    if (!this.#last || !batch) return;
    this.#last.add(batch);
    batch.clear();
  }
}
