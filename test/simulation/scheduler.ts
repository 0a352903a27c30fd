import { crc32 } from 'node:zlib';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;

const LAMBDA_TIMEOUT = 15 * MINUTE;
const WRITES = /\.(write|replace|remove|put|putNext|mark|send)$/;

/** An error that the simulation injected, as opposed to one that the pipeline made. */
export class Injected extends Error {}

/**
 * A virtual clock, and workers whose every request to a server happens at a seeded moment on it. Between two requests
 * a worker touches nothing outside itself, so the order of requests is the whole of a history.
 */
export class Scheduler {
  now = Date.parse('2024-10-01T08:00:00Z');
  /** A hash of every request and its time. */
  fingerprint = 0;
  counts = {};
  #events = [];
  #workers = new Set();
  #started = 0;

  /** `rates` are the chances of each fault at each request, and may be changed as the history goes on. */
  constructor(random, rates, trace?) {
    Object.assign(this, { random, rates, trace });
  }

  count(what) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  /** Whether a fault strikes now. */
  strikes(fault, weight = 1) {
    const struck = this.random() < (this.rates[fault] ?? 0) * weight;
    if (struck) this.count(fault);
    return struck;
  }

  /** A time of which each order of magnitude between the bounds is as likely as another. */
  span(least, most) {
    return Math.round(least * (most / least) ** this.random());
  }

  /** Returns a function that cancels the action. */
  after(delay, action) {
    const event = { at: this.now + delay, action };
    this.#events.splice(this.#events.findLastIndex(({ at }) => at > event.at) + 1, 0, event);
    return () => (event.action = undefined);
  }

  /** Runs `work(call)`. `ended` gets `{ value }`, `{ error }` or `{ crashed }`. */
  start(label, work, ended) {
    const worker = { label: `${label}#${++this.#started}`, waiting: 0, dead: false, pace: this.span(5, 200) };
    const end = (outcome) => {
      if (this.#workers.delete(worker)) ended(outcome);
    };
    // Its promises are never settled, so none of its catch or finally blocks runs.
    worker.crash = () => {
      worker.dead = true;
      end({ crashed: true });
    };
    this.#workers.add(worker);
    const cancelTimeout = this.after(LAMBDA_TIMEOUT, worker.crash);
    const call = (name, subject, effect) =>
      new Promise((resolve, reject) => this.#request(worker, { name, subject, effect, resolve, reject }));
    work(call)
      .then(
        (value) => end({ value }),
        (error) => end({ error }),
      )
      // Requests that it left behind may still land, until the timeout.
      .then(() => worker.waiting === 0 && cancelTimeout());
  }

  #request(worker, request) {
    if (worker.dead) return;
    // The worst races need a write that was decided long before it lands.
    const weight = request.subject?.startsWith('tables/') && WRITES.test(request.name) ? 6 : 1;
    const usual = request.name === 'sleep' ? this.span(SECOND, 2 * MINUTE) : this.span(1, worker.pace);
    const delay = this.strikes('stall', weight) ? this.span(2 * SECOND, 12 * MINUTE) : usual;
    worker.waiting++;
    this.after(delay, () => {
      worker.waiting--;
      // A dead worker's request may have been on its way, but not for long.
      if (!worker.dead) this.#serve(worker, request, weight > 1 && delay > SECOND ? 40 : 1);
      else if (delay < SECOND && this.random() < 0.5) this.#apply(worker, request);
    });
  }

  /** `peril` raises the chance that a late write is its worker's last act, so that it cannot repair what it did. */
  #serve(worker, request, peril) {
    const fail = (fault) => {
      this.#note(worker, request, fault);
      if (fault.startsWith('crash')) worker.crash();
      else request.reject(new Injected(`${fault} at ${request.name}.`));
    };
    for (const fault of ['crashBefore', 'throttle']) if (this.strikes(fault)) return fail(fault);
    const outcome = this.#apply(worker, request);
    if (this.strikes('crashAfter', peril)) return fail('crashAfter');
    if (WRITES.test(request.name)) {
      if (this.strikes('lostReply', 3 * peril)) return fail('lostReply');
      // The SDK saw no reply and sends the request again, so the caller gets the second one's answer.
      if (this.strikes('repeatedWrite', 3)) return this.#request(worker, request);
    }
    if ('error' in outcome) request.reject(outcome.error);
    else request.resolve(outcome.value);
  }

  #apply(worker, request) {
    try {
      const value = request.effect();
      this.#note(worker, request, value === false ? 'refused' : '');
      return { value };
    } catch (error) {
      return { error };
    }
  }

  #note({ label }, { name, subject }, what) {
    this.count('requests');
    const line = `${this.now} ${label} ${name} ${subject} ${what}`;
    this.fingerprint = crc32(line, this.fingerprint);
    this.trace?.(line);
  }

  /** Runs until nothing is left to happen. False if that takes longer than `limit`. */
  async run(limit) {
    const deadline = this.now + limit;
    for (await this.#settle(); this.#events.length > 0; await this.#settle()) {
      const { at, action } = this.#events.pop();
      if (!action) continue;
      if (at > deadline) return false;
      this.now = at;
      action();
    }
    return true;
  }

  /** Lets every worker compute until it waits for a request. */
  async #settle() {
    do await new Promise(setImmediate);
    while (this.#workers.values().some(({ waiting }) => waiting === 0));
  }
}
