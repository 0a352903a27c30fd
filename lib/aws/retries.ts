import { setTimeout as sleep } from 'node:timers/promises';

/*
 * A retry strategy that waits out throttling for as long as the function has time. The SDK's own strategy has a small
 * quota of retries, which sustained throttling uses up, and a warm Lambda is then left with a client that never
 * retries.
 * https://docs.aws.amazon.com/sdkref/latest/guide/feature-retry-behavior.html
 */

const FIRST_WAIT_MS = 40;
const LONGEST_WAIT_MS = 5_000;
/** How long one call may stay throttled where there is no deadline, as in the command. */
const PATIENCE_MS = 120_000;
/**
 * The time that a function keeps in reserve to release its message. If it is killed instead, the message comes back
 * only after the visibility timeout.
 */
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
