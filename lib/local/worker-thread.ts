import { Worker } from 'node:worker_threads';
import { messageOf } from '../contracts/errors.ts';
import { movableOf } from './downloads.ts';
import type { LocalSettings } from './open-local.ts';
import type { Batch, Outcome, Performer } from './performer.ts';
import { setV8Flags } from './v8-flags.ts';

/** The bundle keeps the worker beside its other files, and so does the source. */
const SCRIPT = new URL(import.meta.url.endsWith('.ts') ? './worker.ts' : './worker.js', import.meta.url);

/** Left alone, V8 keeps doubling the space for new objects, so that memory would follow the length of a run. */
const HEAP = { maxYoungGenerationSizeMb: 12 };

export interface WorkerThread extends Performer {
  /** Starts the thread ahead of its first batch. */
  start(): void;
  stop(): Promise<void>;
}

/** A thread that starts with its first batch, and starts again after it has died. */
export function workerThread(folder: string, settings: LocalSettings): WorkerThread {
  let worker: Worker | undefined;
  let waiting: { resolve(reply: unknown): void; reject(error: unknown): void } | undefined;

  const start = (): Worker => {
    setV8Flags('starting');
    // Flags such as --input-type or --eval are the main thread's alone.
    const started = new Worker(SCRIPT, { workerData: { folder, settings }, execArgv: [], resourceLimits: HEAP });
    const die = (error: unknown) => {
      if (worker !== started) return;
      worker = undefined;
      waiting?.reject(error);
    };
    started.once('message', () => setV8Flags('answered'));
    started.on('message', (reply) => waiting?.resolve(reply));
    started.on('error', die).on('exit', (code) => die(new Error(`A worker thread ended with code ${code}.`)));
    return started;
  };
  const ask = (message: Batch | 'rest') =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      worker ??= start();
      worker.postMessage(message, message === 'rest' ? [] : movableOf(message.downloads));
    });
  // A thread that dies has let go of the store too.
  const rest = async () => void (worker && (await ask('rest').catch(() => {})));

  return {
    async perform(batch) {
      try {
        return (await ask(batch)) as Outcome;
      } catch (error) {
        return {
          sent: [],
          faults: batch.tasks.map((_, index) => ({ index, message: messageOf(error), ofDisk: false })),
        };
      }
    },
    rest,
    start() {
      worker ??= start();
    },
    async stop() {
      await rest();
      await worker?.terminate();
    },
  };
}
