import type { BlockSource, ReduceOutput } from '../contracts/job.ts';
import { isSlotsOwn } from './shape.ts';

/** Warns where format 1 stored too little of a file to tell whether another file of the partition has its rows too. */
export class UncheckedFiles {
  readonly #all = new Set<BlockSource>();
  readonly #unchecked = new Set<BlockSource>();

  note(file: BlockSource, isChecked: boolean): void {
    this.#all.add(file);
    if (!isChecked) this.#unchecked.add(file);
  }

  /** One warning for each file that is not a slot's own, with the file that it most likely overlaps. */
  warn(output: ReduceOutput): void {
    if (this.#unchecked.size === 0) return;
    const named = new Set<BlockSource>();
    for (const file of this.#all) {
      if (isSlotsOwn(file) || named.has(file)) continue;
      const isUnchecked = this.#unchecked.has(file);
      const others = [...(isUnchecked ? this.#all : this.#unchecked)].filter((other) => other !== file);
      const other = others.find(({ slot }) => slot !== undefined && slot === file.slot) ?? others[0];
      if (!other) continue;
      named.add(other);
      const old = isUnchecked ? file : other;
      const more = others.length > 1 ? ' (among others)' : '';
      output.warn(
        'overlap',
        file,
        `${file.address} and ${other.address}${more} may hold some of the same rows, which would count twice: an earlier release stored ${old.address} without what tells its rows apart. To count them once, run fanlake dataset rebuild.`,
      );
    }
  }
}
