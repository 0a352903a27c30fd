import type { BlockSource } from '../../contracts/job.ts';
import { sortedWithTies } from '../../formats/columns/arrange.ts';
import type { Span } from '../block/batch.ts';
import { type Columns, NumberColumn } from '../columns.ts';
import type { Fields, Frame } from '../frame.ts';
import { compareRows } from '../order.ts';
import { RowBuffer } from '../row-buffer.ts';
import type { Winner } from './one-per-key.ts';

/** Rows that lose are cleared out once this many bytes are held, and then whenever twice as many are as remained. */
const FIRST_CLEARING_BYTES = 64 * 2 ** 20;

/**
 * As `OnePerKey`, for a table that is sorted by its key. The sort brings the rows of each key together, so this needs no
 * hash table, and `finish` leaves the rows in order.
 */
export class SortedPerKey<Schema extends Columns = Columns> {
  readonly rows: RowBuffer<Schema>;
  readonly lost = new Map<BlockSource, number>();
  readonly isSorted = true;
  readonly #key: readonly string[];
  readonly #winner: Winner;
  readonly #weight: string | undefined;
  readonly #files: BlockSource[] = [];
  /** For each row, the place of its file among those. */
  readonly #fileOfRow = new NumberColumn();
  #clearingBytes = FIRST_CLEARING_BYTES;

  constructor(fields: Fields, key: readonly string[], winner: Winner, weight?: string) {
    this.rows = new RowBuffer(fields);
    this.#key = key;
    this.#winner = winner;
    this.#weight = weight;
  }

  add(frame: Frame, spans: readonly Span[]): void {
    for (const { file, end } of spans) this.#fileOfRow.pad(this.rows.length + end, this.#files.push(file) - 1);
    this.rows.append(frame);
    if (this.rows.byteLength < this.#clearingBytes) return;
    this.finish();
    this.rows.compact();
    this.#clearingBytes = Math.max(this.#clearingBytes, 2 * this.rows.byteLength);
  }

  finish(): void {
    const frame: Frame = this.rows.frame();
    const { rows, ties } = sortedWithTies(frame.select(this.#key), frame.length);
    const ranks = frame.select(typeof this.#winner === 'object' ? this.#winner.greatest : []);
    const weights = this.#weight === undefined ? undefined : (frame.column(this.#weight) as Float64Array);
    const contest = (leader: number, row: number) => {
      const wins = this.#winner !== 'first' && compareRows(ranks, row, ranks, leader) >= 0;
      const loser = wins ? leader : row;
      const file = this.#files[this.#fileOfRow.values[loser] as number] as BlockSource;
      this.lost.set(file, (this.lost.get(file) ?? 0) + (weights?.[loser] ?? 1));
      return wins ? row : leader;
    };
    const winners = ties.includes(1) ? rows.subarray(0, keepWinners(rows, ties, contest)) : rows;
    this.rows.reorder(winners);
    this.#fileOfRow.reorder(winners);
  }
}

/** Moves the winner of each run of ties to the front of `rows`, and counts them. */
function keepWinners(rows: Uint32Array, ties: Uint8Array, contest: (leader: number, row: number) => number): number {
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    if (ties[at] === 0) rows[kept++] = rows[at] as number;
    else rows[kept - 1] = contest(rows[kept - 1] as number, rows[at] as number);
  }
  return kept;
}
