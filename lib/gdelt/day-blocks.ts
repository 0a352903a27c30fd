import type { BlockOutput } from '../contracts/job.ts';
import { dayText } from '../formats/text/day.ts';

/** A few megabytes of blocks, however big the file. */
const HELD_ROWS = 50_000;

/** The open block of each day that a file touches, for jobs that store rows and not sums. */
export class DayBlocks<Writer extends { finish(): Uint8Array }> {
  readonly #output: BlockOutput;
  readonly #open: () => Writer;
  readonly #writers = new Map<number, Writer>();
  #rows = 0;

  constructor(output: BlockOutput, open: () => Writer) {
    this.#output = output;
    this.#open = open;
  }

  /** Where to write one more row of a day. */
  forRow(day: number): Writer {
    if (this.#rows === HELD_ROWS) this.flush();
    this.#rows++;
    // A small integer is a quicker key than a double.
    let writer = this.#writers.get(day | 0);
    if (!writer) {
      writer = this.#open();
      this.#writers.set(day | 0, writer);
    }
    return writer;
  }

  flush(): void {
    for (const [day, writer] of this.#writers) this.#output.emit(dayText(day), writer.finish());
    this.#writers.clear();
    this.#rows = 0;
  }
}
