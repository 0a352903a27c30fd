/**
 * Emptied columns and tables, kept for the thread's next task. Growing new ones for each task costs page faults, and a
 * full garbage collection for every 64 MB.
 */
export class Spares<Key, Spare> {
  readonly #held = new Map<Key, Spare[]>();
  readonly #mostBytes: number;
  readonly #sizeOf: (spare: Spare) => number;
  #bytes = 0;

  constructor(mostBytes: number, sizeOf: (spare: Spare) => number) {
    this.#mostBytes = mostBytes;
    this.#sizeOf = sizeOf;
  }

  take(key: Key): Spare | undefined {
    const spare = this.#held.get(key)?.pop();
    if (spare) this.#bytes -= this.#sizeOf(spare);
    return spare;
  }

  /** When there are too many, the older ones go, since a later stage or job has other columns. */
  give(key: Key, spare: Spare): void {
    const size = this.#sizeOf(spare);
    if (size > this.#mostBytes) return;
    for (const oldest of this.#held.keys()) {
      if (this.#bytes + size <= this.#mostBytes) break;
      while (this.take(oldest));
      this.#held.delete(oldest);
    }
    if (!this.#held.get(key)?.push(spare)) this.#held.set(key, [spare]);
    this.#bytes += size;
  }
}
