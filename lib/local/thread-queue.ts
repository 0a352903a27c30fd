import type { InputFile } from '../contracts/files.ts';
import type { Queue } from '../contracts/ports.ts';
import type { MapTask, Task } from '../contracts/tasks.ts';
import { isUrl } from '../intake/address.ts';
import { DOWNLOADS_AT_ONCE } from '../intake/web/web.ts';
import { SHARD_SIZE } from '../pipeline/state/barrier.ts';
import type { Download } from './downloads.ts';
import type { Performer } from './performer.ts';

const ATTEMPTS = 3;
/** Downloads stop while this much of them waits in memory. One of unknown size counts as `unknownBytes`. */
const AHEAD = { bytes: 128 * 2 ** 20, unknownBytes: 2 * 2 ** 20 };
/** A batch shares its commits, each of which waits for the disk. */
const BATCH = { tasks: SHARD_SIZE, bytes: 32 * 2 ** 20, partitions: 8 };
/** Less than either of these is hardly worth its commits, so a batch waits for more downloads and shrinks no further. */
const FULL_ENOUGH = { tasks: 32, bytes: 4 * 2 ** 20 };
/** Shards are dispatched only as fast as their files are mapped, so that memory does not follow the run. */
const BACKLOG = 1000;
/**
 * The store is mapped into memory, and what has been touched of it stays there until every thread has closed it.
 * So once it is big, they all do after this many files' worth of work. A partition's pages lie far apart.
 */
const REST = { fromStoreBytes: 32 * 2 ** 20, afterFiles: 3000, filesInPartition: 250 };

type Delivery<T = Task> = { task: T; attempt: number; downloads?: Download[] };

/** `workers` map and reduce. `coordinator` does the light stages between. */
export interface Crew {
  coordinator: Performer;
  workers: readonly Performer[];
  /** On the calling thread, so that downloads go on while every worker is busy. */
  download(file: InputFile): Promise<Download[]>;
  storeBytes(): number;
  giveUp(task: Task, cause: string): Promise<void>;
}

/** `Queue` in memory. Its tasks end with the process, and the next command finds the run unfinished. */
export class ThreadQueue implements Queue {
  readonly #light: Delivery[] = [];
  readonly #heavy: Delivery[] = [];
  readonly #toDownload: Delivery<MapTask>[] = [];
  readonly #mostDownloads: number;
  #downloading = 0;
  #bytesAhead = 0;
  #delivered = 0;
  #work = 0;

  constructor(mostDownloads = DOWNLOADS_AT_ONCE) {
    this.#mostDownloads = mostDownloads;
  }

  async send(tasks: readonly Task[]): Promise<void> {
    for (const task of tasks) this.#add({ task, attempt: 1 });
  }

  /** Delivers tasks until none is left. Throws, once running batches have ended, if no more could succeed. */
  async drain(crew: Crew): Promise<void> {
    const idle = new Set([crew.coordinator, ...crew.workers]);
    const running = new Set<Promise<void>>();
    const errors: unknown[] = [];
    const start = (work: Promise<void>, afterwards?: () => void) => {
      const watched: Promise<void> = work
        .catch((error: unknown) => void errors.push(error))
        .then(() => {
          running.delete(watched);
          afterwards?.();
        });
      running.add(watched);
    };
    for (;;) {
      if (this.#work >= REST.afterFiles && crew.storeBytes() >= REST.fromStoreBytes) {
        await Promise.all(running);
        for (const performer of idle) await performer.rest();
        this.#work = 0;
      }
      while (errors.length === 0 && this.#mayDownload()) start(this.#download(crew));
      for (const performer of errors.length > 0 ? [] : idle) {
        const batch = performer === crew.coordinator ? this.#takeLight() : this.#takeHeavy(crew.workers.length);
        if (batch.length === 0) continue;
        idle.delete(performer);
        start(this.#deliver(batch, performer, crew), () => idle.add(performer));
      }
      if (running.size === 0) break;
      await Promise.race(running);
    }
    if (errors.length > 0) throw errors[0];
  }

  #add({ task, attempt }: Delivery): void {
    if (isDownload(task)) this.#toDownload.push({ task, attempt });
    else (task.kind === 'map' || task.kind === 'reduce' ? this.#heavy : this.#light).push({ task, attempt });
  }

  #mayDownload(): boolean {
    return this.#toDownload.length > 0 && this.#downloading < this.#mostDownloads && this.#bytesAhead < AHEAD.bytes;
  }

  async #download(crew: Crew): Promise<void> {
    const delivery = this.#toDownload.shift() as Delivery<MapTask>;
    this.#downloading++;
    this.#bytesAhead += bytesOf(delivery.task);
    try {
      this.#heavy.push({ ...delivery, downloads: await crew.download(delivery.task.piece) });
    } finally {
      this.#downloading--;
    }
  }

  #takeLight(): Delivery[] {
    return this.#heavy.length + this.#toDownload.length < BACKLOG ? this.#light.splice(0, 1) : [];
  }

  /** Batches shrink towards the end, so that all workers end together. A task that failed before goes alone. */
  #takeHeavy(workers: number): Delivery[] {
    const [first] = this.#heavy;
    if (!first) return [];
    const { task } = first;
    const most = task.kind === 'map' ? BATCH.tasks : BATCH.partitions;
    const left = this.#heavy.length + this.#toDownload.length + this.#downloading;
    const share = Math.ceil(left / (2 * workers));
    // A short run is still spread over all workers.
    const least = task.kind === 'map' ? Math.min(FULL_ENOUGH.tasks, Math.floor(this.#delivered / (8 * workers))) : 1;
    const limit = first.attempt > 1 ? 1 : Math.min(most, Math.max(share, least));
    let [size, bytes] = [1, bytesOf(task)];
    for (const next of this.#heavy.slice(1, limit)) {
      bytes += bytesOf(next.task);
      if (!sharesCommits(task, next.task) || next.attempt > 1) break;
      if (bytes > (size < share ? BATCH.bytes : FULL_ENOUGH.bytes)) break;
      size++;
    }
    const mayGrow = this.#downloading > 0 && size === this.#heavy.length && size < Math.min(limit, FULL_ENOUGH.tasks);
    return mayGrow && bytes < FULL_ENOUGH.bytes ? [] : this.#heavy.splice(0, size);
  }

  async #deliver(batch: Delivery[], performer: Performer, { giveUp }: Crew): Promise<void> {
    const tasks = batch.map(({ task }) => task);
    this.#delivered += tasks.length;
    this.#work += tasks.length * (tasks[0]?.kind === 'reduce' ? REST.filesInPartition : 1);
    const { sent, faults } = await performer.perform({
      tasks,
      downloads: batch.flatMap(({ downloads = [] }) => downloads),
    });
    for (const task of tasks) if (isDownload(task)) this.#bytesAhead -= bytesOf(task);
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
  return a.shard === b.shard;
}

function isDownload(task: Task): task is MapTask & { piece: { range?: undefined } } {
  return task.kind === 'map' && isUrl(task.piece.address) && !task.piece.forget;
}

function bytesOf(task: Task): number {
  if (task.kind !== 'map') return 0;
  const { range, address, size = isUrl(address) ? AHEAD.unknownBytes : 0 } = task.piece;
  return range ? range.end - range.start : size;
}
