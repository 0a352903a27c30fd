import { seededRandom } from '../../lib/contracts/sample.ts';
import { retryOf } from '../../lib/pipeline/recovery/retry.ts';
import { readReport } from '../../lib/pipeline/report/report-files.ts';
import { readDataset } from '../../lib/pipeline/state/dataset.ts';
import { findRun } from '../../lib/pipeline/state/run.ts';
import { tablesIn } from './clean-run.ts';
import { Cloud, createStores } from './cloud.ts';
import { accumulated, checkReport, checkTables, cleanTwin, isWhole, lastSnapshots } from './end-checks.ts';
import { lookAfter } from './maintenance.ts';
import { checkAccumulating, checkSnapshots, Violation } from './publish-checks.ts';
import { DATASET, scenarioOf } from './scenario.ts';
import { HOUR, Injected, Scheduler } from './scheduler.ts';

/** Lambda drops a chain after about 16 calls. A job of three rounds takes ten, and a dead letter adds one. */
const MOST_HOPS = { stages: 10, all: 15 };
const LONGEST = 14 * 24 * HOUR;

/** Plays the history of one seed and checks it. `failure` says what went wrong, if anything did. */
export async function playHistory(seed, trace?) {
  const world = createWorld(seed, trace);
  const { scheduler, cloud, scenario } = world;
  const failure = await play(world).catch((error) => ({
    rule: error.rule ?? 'error',
    detail: error.rule ? error.message : error.stack,
  }));
  const errors = cloud.errors.filter((error) => !(error instanceof Injected)).map(({ message }) => message);
  const { counts, fingerprint } = scheduler;
  return { seed, job: scenario.job, failure, counts, fingerprint, hops: cloud.mostHops, errors };
}

function createWorld(seed, trace) {
  const random = seededRandom(Math.imul(seed, 0x2545f491));
  const scenario = scenarioOf(seed, random);
  const scheduler = new Scheduler(random, scenario.rates, trace);
  const [files, log, runs] = [new Map(), [], []];
  const stores = createStores({
    files,
    pieceBytes: scenario.pieceBytes,
    bytesPerBucket: scenario.corpus.bytesPerBucket,
    now: () => scheduler.now,
    shuffle: (items) =>
      items
        .map((item) => [random(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
    onObject(path) {
      const object = stores.objects.get(path);
      if (path.startsWith('tables/')) log.push({ kind: 'publish', path, hash: object?.version });
      const run = object && runs.find(({ name }) => path.startsWith(`work/${name}/`) && path.includes('/tally-'));
      // Only the first count of a shard is used. A straggler may write another once the run is cleared away.
      if (run) run.tallies[path] ??= JSON.parse(object.bytes).problems.map(({ file }) => file);
    },
    onItem({ pk, sk, record }) {
      if (pk.startsWith(`${DATASET}#ledger#`) && record.commit)
        log.push({ kind: 'commit', address: record.address, checksum: record.commit.read.checksum });
      if (sk === 'dataset')
        for (const sequence of Object.values(record.snapshots)) log.push({ kind: 'snapshot', sequence });
    },
  });
  return { scenario, scheduler, stores, cloud: new Cloud(scheduler, stores), files, log, runs, trace };
}

async function play(world) {
  const { scenario, scheduler, stores, files, runs } = world;
  let at = 0;
  for (const step of scenario.steps) {
    at += step.wait;
    scheduler.after(at, () => startRun(world, step));
  }
  await playToEnd(world);
  await checkPublishes(world);
  // Every other fault must be made up for without the user.
  const { deadLetter, lostTask, alwaysLostTask } = scheduler.counts;
  const hasCause = ({ report }) => deadLetter || ((lostTask || alwaysLostTask) && /no progress/.test(report.error));
  const spoiled = runs.find((run) => run.sequence && !isWhole(run, scenario) && !hasCause(run));
  if (spoiled) throw new Violation('needless failure', JSON.stringify(spoiled.report));

  // As a user would, retry what was given up: once in the same weather, and then in calm.
  for (const rates of [scenario.rates, {}]) {
    scheduler.rates = rates;
    for (const run of toRetry(runs, scenario)) retry(world, run);
    await playToEnd(world);
  }
  const [unfinished] = toRetry(runs, scenario);
  if (unfinished) throw new Violation('retry failed', JSON.stringify(unfinished.report));

  await checkPublishes(world, (what) => scheduler.count(what));
  const { formats, open } = await readDataset(stores.services().state, DATASET);
  const left = runs.find(({ name, sequence }) => sequence && open[name]?.sequence === sequence && !open[name].due);
  if (left) throw new Violation('left open', left.name);
  const wanted = scenario.corpus.snapshot
    ? await lastSnapshots(
        runs.filter((run) => isWhole(run, scenario)),
        files,
      )
    : await accumulated(scenario, files, formats);
  checkTables(tablesIn(stores.objects), wanted);
  if (!scenario.corpus.snapshot && scheduler.random() < 0.5) await lookAfter(world, formats);
}

function retry(world, run) {
  const { report, first } = run;
  const request = retryOf(report, world.scenario.corpus.snapshot ? 'snapshot' : 'accumulate');
  run.retried = true;
  world.scheduler.count('retriedRuns');
  // A run whose planning died has no request on record, and one of only empty and broken files is bound to fail.
  const isHopeless = !request.inputs || request.inputs.every((input) => isExtra(input, world.scenario));
  if (isHopeless) return startRun(world, first);
  const listed = request === report.request ? run.listed : request.inputs.length;
  startRun(world, { request, listed, first });
}

function isExtra(input, { extras }) {
  return extras.some(({ name }) => (input.address ?? input).endsWith(name));
}

/** A snapshot that a later run has replaced needs no retry. */
function toRetry(runs, scenario) {
  const isReplaced = (run) =>
    scenario.corpus.snapshot &&
    runs.some((later) => later.sequence > run.sequence && later.request.options.day === run.request.options.day);
  return runs.filter((run) => !run.retried && !isWhole(run, scenario) && !isReplaced(run));
}

function startRun({ cloud, files, runs, trace }, { stores = [], request, listed, first = { request, listed } }) {
  for (const [address, bytes] of stores) files.set(address, bytes);
  const name = `run-${runs.length + 1}`;
  trace?.(`${name} starts: ${JSON.stringify(request)} ${stores.map(([, bytes]) => bytes.length)}`);
  runs.push({ name, request, listed, first, tallies: {} });
  cloud.send({ kind: 'plan', run: name, request });
}

async function playToEnd({ scheduler, cloud, stores, runs, trace }) {
  if (!(await scheduler.run(LONGEST))) throw new Violation('never ends', String(cloud.errors.at(-1)));
  const hops = cloud.mostHops;
  if (hops.stages > MOST_HOPS.stages || hops.all > MOST_HOPS.all)
    throw new Violation('too many hops', JSON.stringify(hops));
  const { lake, state } = stores.services();
  for (const run of runs.filter(({ report }) => !report)) {
    run.report = await readReport(lake, run.name);
    run.sequence = (await findRun(state, run.name))?.sequence;
    trace?.(`${run.name} is number ${run.sequence}: ${JSON.stringify(run.report)}`);
    checkReport(run);
    scheduler.count(`${run.report.status}Runs`);
  }
}

async function checkPublishes({ scenario, log, runs, files }, count = () => {}) {
  if (!scenario.corpus.snapshot) return checkAccumulating(log, scenario, count);
  const twinOf = async ({ sequence, request, tallies }) => {
    const { tables } = await cleanTwin({ request, problems: Object.values(tallies).flat() }, files);
    return { sequence, tables };
  };
  checkSnapshots(log, await Promise.all(runs.map(twinOf)), scenario, count);
}
