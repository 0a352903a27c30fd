import type { Queue } from '../contracts/ports.ts';
import type { Task } from '../contracts/tasks.ts';
import { isUrl } from '../intake/address.ts';
import { DOWNLOADS_AT_ONCE } from '../pipeline/stages/map.ts';
import { SHARD_SIZE } from '../pipeline/state/barrier.ts';
import type { Performer } from './performer.ts';

const ATTEMPTS = 3;
const MOST_DOWNLOADS = 8;
/** A batch shares its commits, each of which waits for the disk. */
const BATCH = { tasks: SHARD_SIZE, bytes: 32 * 2 ** 20, downloads: 8, partitions: 8 };
/** Shards are dispatched only as fast as their files are mapped, so that memory does not follow the run. */
const BACKLOG = 1000;
/**
 * The store is mapped into memory, and what has been touched of it stays there until every thread has closed it.
 * So once it is big, they all do after this many files' worth of work. A partition's pages lie far apart.
 */
const REST = { fromStoreBytes: 32 * 2 ** 20, afterFiles: 4000, filesInPartition: 250 };

type Delivery = { task: Task; attempt: number };

/** `workers` map and reduce. `coordinator` does the light stages between. */
export interface Crew {
  coordinator: Performer;
  workers: readonly Performer[];
  storeBytes(): number;
  giveUp(task: Task, cause: string): Promise<void>;
}

/** `Queue` in memory. Its tasks end with the process, and the next command finds the run unfinished. */
export class ThreadQueue implements Queue {
  readonly #light: Delivery[] = [];
  readonly #heavy: Delivery[] = [];
  #downloading = 0;
  #work = 0;

  async send(tasks: readonly Task[]): Promise<void> {
    for (const task of tasks) this.#add({ task, attempt: 1 });
  }

  /** Delivers tasks until none is left. Throws, once running batches have ended, if no more could succeed. */
  async drain(crew: Crew): Promise<void> {
    const idle = new Set([crew.coordinator, ...crew.workers]);
    const running = new Set<Promise<void>>();
    const errors: unknown[] = [];
    do {
      if (this.#work >= REST.afterFiles && crew.storeBytes() >= REST.fromStoreBytes) {
        await Promise.all(running);
        for (const performer of idle) await performer.rest();
        this.#work = 0;
      }
      for (const performer of errors.length > 0 ? [] : idle) {
        const batch = performer === crew.coordinator ? this.#takeLight() : this.#takeHeavy(crew.workers.length);
        if (batch.length === 0) continue;
        idle.delete(performer);
        const delivery: Promise<void> = this.#deliver(batch, performer, crew)
          .catch((error: unknown) => void errors.push(error))
          .then(() => {
            running.delete(delivery);
            idle.add(performer);
          });
        running.add(delivery);
      }
      if (running.size === 0) break;
      await Promise.race(running);
    } while (running.size + this.#light.length + this.#heavy.length > 0);
    if (errors.length > 0) throw errors[0];
  }

  #add(delivery: Delivery): void {
    const { kind } = delivery.task;
    (kind === 'map' || kind === 'reduce' ? this.#heavy : this.#light).push(delivery);
  }

  #takeLight(): Delivery[] {
    return this.#heavy.length < BACKLOG ? this.#light.splice(0, 1) : [];
  }

  /** Batches shrink towards the end, so that all workers end together. A task that failed before goes alone. */
  #takeHeavy(workers: number): Delivery[] {
    const [first] = this.#heavy;
    if (!first) return [];
    const { task } = first;
    if (isDownload(task) && this.#downloading >= MOST_DOWNLOADS / DOWNLOADS_AT_ONCE) return [];
    const most = task.kind !== 'map' ? BATCH.partitions : isDownload(task) ? BATCH.downloads : BATCH.tasks;
    const limit = first.attempt > 1 ? 1 : Math.min(most, Math.ceil(this.#heavy.length / (2 * workers)));
    let [size, bytes] = [1, bytesOf(task)];
    for (const next of this.#heavy.slice(1, limit)) {
      bytes += bytesOf(next.task);
      if (!sharesCommits(task, next.task) || next.attempt > 1 || bytes > BATCH.bytes) break;
      size++;
    }
    return this.#heavy.splice(0, size);
  }

  async #deliver(batch: Delivery[], performer: Performer, { giveUp }: Crew): Promise<void> {
    const tasks = batch.map(({ task }) => task);
    const downloads = tasks.some(isDownload) ? 1 : 0;
    this.#downloading += downloads;
    this.#work += tasks.length * (tasks[0]?.kind === 'reduce' ? REST.filesInPartition : 1);
    const { sent, faults } = await performer.perform(tasks);
    this.#downloading -= downloads;
    await this.send(sent);
    for (const { index, message, ofDisk } of faults) {
      const { task, attempt } = batch[index] as Delivery;
      if (ofDisk) throw new Error(message);
      if (attempt < ATTEMPTS) this.#add({ task, attempt: attempt + 1 });
      else await giveUp(task, message.replace(/\.?$/, '.'));
    }
  }
}

function sharesCommits(a: Task, b: Task): boolean {
  if (a.kind !== 'map' || b.kind !== 'map') return a.kind === b.kind;
  return a.shard === b.shard && isDownload(a) === isDownload(b);
}

function isDownload(task: Task): boolean {
  return task.kind === 'map' && isUrl(task.piece.address);
}

function bytesOf(task: Task): number {
  if (task.kind !== 'map') return 0;
  const { range, size = 0 } = task.piece;
  return range ? range.end - range.start : size;
}
