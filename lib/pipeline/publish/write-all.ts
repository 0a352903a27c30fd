import pMap from 'p-map';

/**
 * Makes a conditional write for each target, and returns true if all succeed. It throws only after all have ended.
 * Otherwise a write still in flight could land after the next attempt had checked the tables, and nothing would correct
 * it.
 */
export async function writeAll<T>(
  targets: readonly T[],
  write: (target: T) => boolean | Promise<boolean>,
  concurrency = Number.POSITIVE_INFINITY,
): Promise<boolean> {
  try {
    return (await pMap(targets, write, { concurrency, stopOnError: false })).every(Boolean);
  } catch (error) {
    throw error instanceof AggregateError ? error.errors[0] : error;
  }
}
