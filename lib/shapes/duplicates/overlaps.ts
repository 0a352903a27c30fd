// The warnings for files whose common rows cannot be taken out exactly.

import type { BlockSource, ReduceOutput } from '../../contracts/job.ts';
import { isSlotsOwn } from '../shape.ts';

const FORGET = 'If one file is a copy or an extract, take it out with fanlake dataset forget.';

export function warnOfOverlap(output: ReduceOutput, file: BlockSource, other: BlockSource): void {
  const message = `${file.address} and ${other.address} overlap, and their rows have no id. A row that is the same in both counts as often as the file that has it most, and rows that differ at all both count. ${FORGET}`;
  output.warn('overlap', file, message);
}

export function storedWithoutIds({ address }: BlockSource): string {
  return `an earlier release stored ${address} without what tells its rows apart. To count them once, run fanlake dataset rebuild.`;
}

export function lacksColumn({ address }: BlockSource, column: string): string {
  return `${address} has no values for ${column}, which tells rows apart. ${FORGET}`;
}

/** The files of a partition, of which some cannot be compared with the others. */
export class UncheckedFiles {
  readonly #all = new Set<BlockSource>();
  readonly #causes = new Map<BlockSource, string>();

  /** `cause` says why a block of the file cannot be compared, if so, and the way out. */
  note(file: BlockSource, cause?: string): void {
    this.#all.add(file);
    if (cause) this.#causes.set(file, cause);
  }

  /** One warning for each file that is not a slot's own, with the file that it most likely overlaps. */
  warn(output: ReduceOutput): void {
    if (this.#causes.size === 0) return;
    const named = new Set<BlockSource>();
    for (const file of this.#all) {
      if (isSlotsOwn(file) || named.has(file)) continue;
      const others = [...(this.#causes.has(file) ? this.#all : this.#causes.keys())].filter((other) => other !== file);
      const other = others.find(({ slot }) => slot !== undefined && slot === file.slot) ?? others[0];
      if (!other) continue;
      named.add(other);
      const both = `${file.address} and ${other.address}${others.length > 1 ? ' (among others)' : ''}`;
      const cause = this.#causes.get(file) ?? this.#causes.get(other);
      output.warn('overlap', file, `${both} may hold some of the same rows, which would count twice: ${cause}`);
    }
  }
}
