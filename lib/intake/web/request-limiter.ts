import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_PAUSE_MS = 30_000;

/**
 * Limits how many requests are open at once. As with TCP's window, the limit halves when a server says that it is busy,
 * and grows by one for each round of good answers.
 */
export class RequestLimiter {
  readonly #most: number;
  readonly #waiting: (() => void)[] = [];
  #allowed: number;
  #open = 0;
  /** Counts the halvings, so that the requests that were open together cause only one. */
  #round = 0;
  #pausedUntil = 0;

  constructor(most: number) {
    this.#most = most;
    this.#allowed = most;
  }

  /** Waits until a request may start. The caller must call `end` exactly once. */
  async begin(): Promise<{ noteGood(): void; noteBusy(pauseMs: number): void; end(): void }> {
    await new Promise<void>((admit) => {
      this.#waiting.push(admit);
      this.#admit();
    });
    while (performance.now() < this.#pausedUntil) await sleep(this.#pausedUntil - performance.now());
    const round = this.#round;
    return {
      noteGood: () => {
        this.#allowed = Math.min(this.#most, this.#allowed + 1 / this.#allowed);
      },
      noteBusy: (pauseMs) => {
        this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + Math.min(pauseMs, LONGEST_PAUSE_MS));
        if (round !== this.#round) return;
        this.#round++;
        this.#allowed = Math.max(1, this.#allowed / 2);
      },
      end: () => {
        this.#open--;
        this.#admit();
      },
    };
  }

  #admit(): void {
    while (this.#open + 1 <= this.#allowed && this.#waiting.length > 0) {
      this.#open++;
      this.#waiting.shift()?.();
    }
  }
}
