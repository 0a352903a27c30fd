import { setTimeout as sleep } from 'node:timers/promises';

/*
 * The SDK's own strategy pays for each retry from a small store of tokens, which sustained throttling empties. A warm
 * Lambda then keeps a client that no longer retries at all. This one waits throttling out for as long as there is time.
 * https://docs.aws.amazon.com/sdkref/latest/guide/feature-retry-behavior.html
 */

const FIRST_WAIT_MS = 40;
const LONGEST_WAIT_MS = 5_000;
/** How long one call may stay throttled where there is no deadline, as in the command. */
const PATIENCE_MS = 120_000;
/** What a function keeps of its time to hand its message back. A killed function's message returns far later. */
const RESERVE_MS = 15_000;

let deadline: number | undefined;

/** Says how long the Lambda call under way may still take. An instance serves one call at a time. */
export function setRemainingTime(milliseconds: number | undefined): void {
  deadline = milliseconds === undefined ? undefined : Date.now() + milliseconds - RESERVE_MS;
}

/** Whether there is time to wait again for a call that has been throttled from `since` on. */
export function mayWait(since: number): boolean {
  return Date.now() < (deadline ?? since + PATIENCE_MS);
}

/** A random wait that grows with `attempt`, counted from 0, so that callers who collided do not collide again. */
export function pause(attempt: number): Promise<void> {
  return sleep(waitBefore(attempt));
}

function waitBefore(attempt: number): number {
  return Math.random() * Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** attempt);
}

type Attempts = { since: number; retries: number; faults: number };

/** A `retryStrategy` for the SDK's clients. Faults other than throttling get `mostAttempts`. */
export function patientRetries(mostAttempts: number) {
  const tokenOf = (attempts: Attempts) => ({
    ...attempts,
    getRetryCount: () => attempts.retries,
    getRetryDelay: () => waitBefore(attempts.retries),
  });
  return {
    acquireInitialRetryToken: async () => tokenOf({ since: Date.now(), retries: 0, faults: 0 }),
    async refreshRetryTokenForRetry(token: object, { errorType }: { errorType: string }) {
      const { since, retries, faults } = token as Attempts;
      const isFault = errorType === 'TRANSIENT';
      const mayRetry = isFault ? faults + 1 < mostAttempts : errorType === 'THROTTLING' && mayWait(since);
      // The SDK throws the call's own error in place of this one.
      if (!mayRetry) throw new Error('No retry is left.');
      return tokenOf({ since, retries: retries + 1, faults: faults + Number(isFault) });
    },
    recordSuccess() {},
  };
}
