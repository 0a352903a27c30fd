import { JOB_NAMES } from '../../lib/jobs/registry.ts';
import { listLine } from '../support/gdelt-server.ts';
import { CORPORA } from './corpus.ts';
import { OWN_JOBS } from './own-jobs.ts';
import { HOUR, SECOND } from './scheduler.ts';

export const DATASET = 'simulated';

/** Seeds take these in turn. */
export const JOBS = [...JOB_NAMES, ...Object.keys(OWN_JOBS)];

const FOLDER = 's3://inputs/';
const FEED = 'http://feed.invalid/gdeltv2/';

/** The most that each fault's chance may be, at a request and at a message. */
const WORST_RATES = {
  stall: 0.04,
  crashBefore: 0.01,
  crashAfter: 0.01,
  throttle: 0.015,
  lostReply: 0.015,
  repeatedWrite: 0.04,
  duplicateTask: 0.4,
  delayedTask: 0.2,
  partialSend: 0.3,
  lostTask: 0.04,
  alwaysLostTask: 0.004,
  poisonedTask: 0.03,
};

/**
 * What users do in one history, and how unkind the world is. Each of `steps` stores some files and starts a run.
 * A history has about half of the kinds of fault, since with all at once the rare orders never come about.
 */
export function scenarioOf(seed, random) {
  const job = JOBS[seed % JOBS.length];
  const corpus = CORPORA[job];
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const rates = Object.fromEntries(
    Object.entries(WORST_RATES).map(([fault, worst]) => [
      fault,
      random() < (fault === 'stall' ? 0.8 : 0.5) ? worst * random() : 0,
    ]),
  );
  const extras = corpus.extras.filter(() => random() < 0.25);
  const nextStep = (corpus.snapshot ? snapshotSteps : accumulatingSteps)({ job, corpus, extras, random, pick });
  const format = pick(['parquet', 'csv', 'both', undefined]);
  const steps = Array.from({ length: pick([1, 2, 2, 3, 3, 4]) }, () => {
    const { stores, request, listed } = nextStep();
    const settings = {
      job,
      name: DATASET,
      format: format ?? pick(['parquet', 'csv']),
      layout: pick(['items', 'packed']),
    };
    // Mostly while the run before is still at work.
    const wait = pick([SECOND, 3 * SECOND, 10 * SECOND, 100 * SECOND, 6 * HOUR]) * random();
    return { wait: Math.round(wait), stores, listed, request: { ...settings, ...request } };
  });
  return { job, corpus, extras, rates, steps, pieceBytes: pick([700, 1500, 2 ** 30]) };
}

/** Files are replaced where they lie, and each run takes some of them: always those that were just replaced. */
function accumulatingSteps({ corpus, extras, random }) {
  const fromFeed = random() < 0.2;
  const current = new Map();
  return () => {
    // An old list may rightly win over a new one while runs overlap, so the feed's files stay as they are.
    const changed = corpus.files.filter(({ name }) => current.has(name) && !fromFeed && random() < 0.5);
    const taken = corpus.files.filter((file, at) => changed.includes(file) || at === 0 || random() < 0.7);
    for (const { name, versions } of taken) {
      const isChanged = changed.some((file) => file.name === name);
      if (isChanged)
        current.set(
          name,
          versions.find((bytes) => bytes !== current.get(name)),
        );
      else if (!current.has(name)) current.set(name, versions[0]);
    }
    const files = [...taken.map(({ name }) => ({ name, bytes: current.get(name) })), ...extras];
    const stores = files.map(({ name, bytes }) => [(fromFeed ? FEED : FOLDER) + name, bytes]);
    if (!fromFeed) return { stores, listed: files.length, request: { inputs: stores.map(([address]) => address) } };
    const list = `${FOLDER}list-${Math.floor(random() * 1e9)}.txt`;
    stores.push([list, Buffer.from(files.map((file) => listLine(file, FEED)).join(''))]);
    return { stores, listed: files.length, request: { inputs: [list] } };
  };
}

/** Each run takes one of two folders, and perhaps only a day's files in it. */
function snapshotSteps({ job, corpus, extras, random, pick }) {
  const daily = job === 'user-activity' && random() < 0.4;
  return () => {
    const version = pick([0, 1]);
    const files = [...corpus.files.map(({ name, versions }) => ({ name, bytes: versions[version] })), ...extras];
    const folder = `${FOLDER}${version}/`;
    const options = daily ? { ...corpus.options, day: pick(['2024-09-17', '2024-09-18']) } : corpus.options;
    const stores = files.map(({ name, bytes }) => [folder + name, bytes]);
    return { stores, listed: daily ? 2 : files.length, request: { inputs: [folder], options } };
  };
}
