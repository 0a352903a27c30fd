import pMap from 'p-map';
import { mayWait, pause } from './retries.ts';

const BATCHES_AT_ONCE = 8;

export function batchesOf<T>(values: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, at) => values.slice(at * size, (at + 1) * size));
}

/**
 * Sends batches until every entry is accepted. A batch call can succeed and still leave entries unprocessed, which the
 * SDK does not retry, so `send` returns those. `what` completes the error "AWS keeps refusing to …".
 */
export async function sendUntilAccepted<T>(
  batches: readonly T[][],
  what: string,
  send: (batch: T[]) => Promise<T[]>,
): Promise<void> {
  const sendBatch = async (batch: T[]) => {
    let pending = batch;
    for (let stalls = 0, progressAt = Date.now(); ; ) {
      const left = await send(pending);
      if (left.length === 0) return;
      stalls = left.length < pending.length ? 0 : stalls + 1;
      if (stalls === 0) progressAt = Date.now();
      if (!mayWait(progressAt)) throw new Error(`AWS keeps refusing to ${what}.`);
      pending = left;
      await pause(stalls);
    }
  };
  await settleAll(batches, sendBatch);
}

/**
 * Like `pMap`, but after an error it waits for the calls that are under way before it throws. Lambda would otherwise
 * freeze them, and resume them during a later invocation.
 */
export async function settleAll<T, R>(values: readonly T[], call: (value: T) => Promise<R>): Promise<R[]> {
  const errors: unknown[] = [];
  const unlessFailed = (value: T) =>
    errors.length > 0 ? undefined : call(value).catch((error) => void errors.push(error));
  const results = await pMap(values, unlessFailed, { concurrency: BATCHES_AT_ONCE });
  if (errors.length > 0) throw errors[0];
  return results as R[];
}
