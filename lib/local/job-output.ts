import { AsyncLocalStorage } from 'node:async_hooks';
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

let inJob: AsyncLocalStorage<true> | undefined;

/** Sends to stderr whatever `work`, and anything that it starts, writes to stdout. Stdout is for the report. */
export function printingToStderr<Result>(work: () => Result): Result {
  inJob ??= divertStdout();
  return inJob.run(true, work);
}

function divertStdout(): AsyncLocalStorage<true> {
  const storage = new AsyncLocalStorage<true>();
  const { stdout, stderr } = process;
  if (!isMainThread) stderr.write = writeAtOnce;
  const write = stdout.write.bind(stdout);
  stdout.write = (...args: unknown[]) => Reflect.apply(storage.getStore() ? stderr.write : write, stderr, args);
  return storage;
}

/** A worker's streams pass through the main thread, and lose what is still on its way when the worker is stopped. */
function writeAtOnce(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
  const bytes = Buffer.from(chunk);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(2, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') break;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
  const done = rest.at(-1);
  if (typeof done === 'function') process.nextTick(done);
  return true;
}
