import { FileError } from '../../lib/contracts/errors.ts';
import { loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { sweep } from '../../lib/pipeline/recovery/sweep.ts';
import { giveUp, perform } from '../../lib/pipeline/stages/perform.ts';
import { activeRuns } from '../../lib/pipeline/state/active-runs.ts';
import { memoryLake, memorySources, memoryState } from './memory-ports.ts';
import { OWN_JOBS } from './own-jobs.ts';
import { HOUR, MINUTE, SECOND } from './scheduler.ts';

const MOST_RECEIVES = 5;
const BATCH = 10;
const SWEEP_EVERY = 15 * MINUTE;

const NO_HOPS = { stages: 0, all: 0 };
const longest = (a, b) => ({ stages: Math.max(a.stages, b.stages), all: Math.max(a.all, b.all) });

/** The job as it is, but with buckets so small that a few kilobytes fill several. */
async function withSmallBuckets(name, bytesPerBucket) {
  const job = OWN_JOBS[name] ?? (await loadBuiltInJob(name));
  const configure = (options) => {
    const recipe = job.configure(options);
    return recipe.bytesPerBucket ? { ...recipe, bytesPerBucket } : recipe;
  };
  return { ...job, configure };
}

/** What a stack stores. `services(call, queue)` gives a worker its ports. */
export function createStores({ files, pieceBytes, bytesPerBucket, now, shuffle, onObject, onItem }) {
  const [objects, partitions] = [new Map(), new Map()];
  let tokens = 0;
  const services = (call?, queue?) => ({
    lake: memoryLake({ objects, call, onChange: onObject }),
    state: memoryState({ partitions, call, onChange: onItem, shuffle }),
    sources: memorySources(files, call),
    web: {
      async *stream(url) {
        const bytes = await call('web.stream', url, () => files.get(url));
        if (!bytes) throw new FileError('is not on the server.', { outcome: 'missing' });
        yield bytes;
      },
      backOff: async () => {},
    },
    queue,
    loadJob: (name) => withSmallBuckets(name, bytesPerBucket),
    now,
    uniqueToken: () => (++tokens).toString(36),
    log: () => {},
    everydayLayout: 'items',
    pieceBytes,
  });
  return { objects, services };
}

/** SQS, its dead letters and the sweeper's schedule, around the real stages. */
export class Cloud {
  /** The longest chain of calls, each caused by a message from the one before: without dead letters, and with. */
  mostHops = NO_HOPS;
  /** Every error that a stage threw. */
  errors = [];
  #visible = [];
  /** Tasks that fail on every attempt, and tasks that never arrive however often they are sent. */
  #poisoned = new Set();
  #cursed = new Set();
  #sweeping = false;

  constructor(scheduler, stores) {
    Object.assign(this, { scheduler, stores });
  }

  send(task, hops = NO_HOPS) {
    const { scheduler } = this;
    const body = JSON.stringify(task);
    // A run that has not been planned is known to nobody, so nothing could make up for the loss of its plan.
    if (task.kind !== 'plan') {
      if (scheduler.strikes('alwaysLostTask')) this.#cursed.add(body);
      if (this.#cursed.has(body) || scheduler.strikes('lostTask')) return;
    }
    if (scheduler.strikes('poisonedTask')) this.#poisoned.add(body);
    const copies = scheduler.strikes('duplicateTask') ? 2 : 1;
    for (let copy = 0; copy < copies; copy++) {
      const late = copy > 0 ? scheduler.random() < 0.5 : scheduler.strikes('delayedTask');
      this.#show(
        { body, kind: task.kind, hops, receives: 0 },
        late ? scheduler.span(SECOND, 3 * HOUR) : scheduler.span(5, 300),
      );
    }
  }

  #show(message, delay) {
    const { scheduler } = this;
    scheduler.after(delay, () => {
      this.#visible.push(message);
      scheduler.after(scheduler.span(1, 100), () => this.#receive(message));
    });
  }

  #receive(first) {
    if (!this.#visible.includes(first)) return;
    // Only a laptop has batches. Keeping one to a single place in its chains keeps the count of hops true for Lambda.
    const isLike = ({ kind, hops }) =>
      kind === first.kind && hops.stages === first.hops.stages && hops.all === first.hops.all;
    const others = this.#visible.filter((other) => other !== first && isLike(other));
    const batch = [first, ...(first.kind === 'map' || first.kind === 'reduce' ? others.slice(0, BATCH - 1) : [])];
    this.#visible = this.#visible.filter((message) => !batch.includes(message));
    const tasks = batch.map(({ body }) => JSON.parse(body));
    const { stages, all } = first.hops;
    const hops = { stages: first.kind === 'dead' ? stages : stages + 1, all: all + 1 };
    this.mostHops = longest(this.mostHops, hops);

    const work = async (call) => {
      const services = this.#servicesOf(call, hops);
      if (first.kind === 'dead') return giveUp(tasks[0], 'It timed out.', services).then(() => []);
      const poisoned = tasks.filter((_, at) => this.#poisoned.has(batch[at].body));
      const failures = await perform(
        tasks.filter((task) => !poisoned.includes(task)),
        services,
      );
      this.errors.push(...failures.map(({ error }) => error));
      return [...poisoned, ...failures.map(({ task }) => task)];
    };
    this.scheduler.start(first.kind, work, ({ value: failed = tasks, error }) => {
      if (error) this.errors.push(error);
      for (const [at, message] of batch.entries()) if (failed.includes(tasks[at])) this.#return(message, hops);
      this.keepSweeping();
    });
  }

  /** A dead letter that keeps failing expires in the end, and leaves its run to the sweeper. */
  #return(message, hops) {
    const { scheduler } = this;
    const again = scheduler.span(SECOND, 20 * MINUTE);
    const receives = message.receives + 1;
    if (message.kind === 'dead') {
      if (receives < MOST_RECEIVES || JSON.parse(message.body).kind === 'plan')
        this.#show({ ...message, receives }, again);
    } else if (receives < MOST_RECEIVES) {
      this.#show({ ...message, receives }, again);
    } else {
      scheduler.count('deadLetter');
      this.#show({ ...message, kind: 'dead', hops, receives: 0 }, again);
    }
  }

  /** The ports of a command on a user's machine. */
  servicesOfCommand(call) {
    return this.#servicesOf(call, NO_HOPS);
  }

  #servicesOf(call, hops) {
    const send = async (tasks) => {
      for (let at = 0; at < tasks.length; at += BATCH) {
        const batch = tasks.slice(at, at + BATCH);
        // A reply of 200 can refuse some entries, which are then sent by themselves.
        const taken = this.scheduler.strikes('partialSend') ? batch.filter(() => this.scheduler.random() < 0.5) : batch;
        for (const part of [taken, batch.filter((task) => !taken.includes(task))]) {
          if (part.length > 0)
            await call('queue.send', part[0].kind, () => part.forEach((task) => void this.send(task, hops)));
        }
      }
    };
    return this.stores.services(call, { send });
  }

  /** The real schedule never stops. This one rests while no run is active, so that a history has an end. */
  keepSweeping() {
    if (this.#sweeping) return;
    this.#sweeping = true;
    const work = async (call) => {
      const counts = await sweep(this.#servicesOf(call, { stages: 1, all: 1 }));
      for (const action of ['nudged', 'abandoned', 'retired']) if (counts[action] > 0) this.scheduler.count(action);
    };
    this.scheduler.after(SWEEP_EVERY, () =>
      this.scheduler.start('sweep', work, async ({ error }) => {
        if (error) this.errors.push(error);
        this.#sweeping = false;
        if ((await activeRuns(this.stores.services().state)).length > 0) this.keepSweeping();
      }),
    );
  }
}
