import pMap from 'p-map';

/**
 * Makes a conditional write for each target, and says whether none was refused. An error is thrown only once all have
 * ended: a write left on its way could land after the next attempt had checked the tables, and nobody would mend it.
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
