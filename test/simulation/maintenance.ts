import { checkDataset, repairDataset } from '../../lib/datasets/check.ts';
import { copyDataset } from '../../lib/datasets/copy.ts';
import { dropDataset } from '../../lib/datasets/drop.ts';
import { planForgetting } from '../../lib/datasets/forget.ts';
import { rebuildDataset } from '../../lib/datasets/rebuild.ts';
import { listingOf, prepareOperation } from '../../lib/datasets/site.ts';
import { readReport } from '../../lib/pipeline/report/report-files.ts';
import { performAll } from '../../lib/pipeline/stages/perform-all.ts';
import { startRun } from '../../lib/pipeline/stages/plan.ts';
import { readDataset } from '../../lib/pipeline/state/dataset.ts';
import { tablesIn } from './clean-run.ts';
import { createStores } from './cloud.ts';
import { accumulated, checkTables } from './end-checks.ts';
import { Violation } from './publish-checks.ts';
import { DATASET } from './scenario.ts';
import { HOUR, SECOND } from './scheduler.ts';

/*
 * One operation of `fanlake dataset`, with a run beside it. The command is a worker like any other: its requests fail,
 * it may die at each, and the user then gives it again.
 */

const ATTEMPTS = { inFaults: 3, all: 12 };
const LONGEST = 14 * 24 * HOUR;

const elsewhere = (services) => ({
  ...services,
  lake: { ...services.lake, addressOf: (path) => `s3://other/${path}` },
});
const sameRows = async () => false;
const differencesIn = async (site) => (await checkDataset(DATASET, site, sameRows)).differences;

const OPERATIONS = {
  async forget(site, { victim }) {
    const plan = await planForgetting(DATASET, { files: [{ typed: victim, addresses: [victim] }] }, site);
    return plan.perform();
  },
  rebuild: async (site) => (await rebuildDataset(DATASET, {}, site)).slice(-1),
  drop: (site) => dropDataset(DATASET, site),
  copy: (site, { otherSite }) => copyDataset(DATASET, site, otherSite),
  async repair(site) {
    await repairDataset(DATASET, await differencesIn(site), site);
    if ((await differencesIn(site)).length > 0) throw new Error('The tables still differ.');
  },
};

export async function lookAfter(world, formats) {
  const { scenario, scheduler, stores, cloud, files } = world;
  const pick = (choices) => choices[Math.floor(scheduler.random() * choices.length)];
  const operation = pick(Object.keys(OPERATIONS));
  const held = scenario.corpus.files.flatMap((file) =>
    [...files.keys()].filter((address) => address.endsWith(`/${file.name}`)).map((address) => ({ ...file, address })),
  );
  if (held.length < 2) return;
  const [victim, changing] = scheduler.random() < 0.5 ? held : held.toReversed();
  const other = createStores({ files, now: () => scheduler.now });
  scheduler.count(operation);
  scheduler.rates = scenario.rates;

  let runs = 0;
  const request = {
    job: scenario.job,
    name: DATASET,
    format: formats.length > 1 ? 'both' : formats[0],
    inputs: [changing.address],
  };
  const runBeside = () => cloud.send({ kind: 'plan', run: `beside-${++runs}`, request });
  scheduler.after(scheduler.span(10, 30 * SECOND), () => {
    // A download is never fetched twice, so only a stored file can change.
    if (changing.address.startsWith('s3:'))
      files.set(
        changing.address,
        changing.versions.find((bytes) => bytes !== files.get(changing.address)),
      );
    runBeside();
  });
  if (operation === 'repair') stores.objects.delete(pick([...tablesIn(stores.objects).keys()]));

  let last;
  const siteOn = (services, call) => {
    const sleep = () => call('sleep', '', () => {});
    const launch = async (preparation, listing) => {
      const name = `command-${++runs}`;
      await startRun(name, preparation, listing, services.now(), services);
      while (!(await services.lake.stat(`runs/${name}/report.json`))) await sleep();
      return readReport(services.lake, name);
    };
    return { services, launch, recover: async () => {}, waitFor: sleep };
  };
  const attempt = (number) => {
    if (number > ATTEMPTS.inFaults) scheduler.rates = {};
    // A rebuild rightly refuses a file that has lost rows, until a run has loaded it.
    if (number === ATTEMPTS.inFaults + 2) runBeside();
    const work = (call) =>
      OPERATIONS[operation](siteOn(cloud.servicesOfCommand(call), call), {
        victim: victim.address,
        otherSite: siteOn(elsewhere(other.services(call)), call),
      });
    // Later attempts leave the sweeper the hours that it takes to end a stalled run.
    scheduler.start(operation, work, (outcome) => {
      const isDone = 'value' in outcome && !outcome.value?.some?.(({ status }) => status !== 'complete');
      last = isDone ? undefined : outcome;
      cloud.keepSweeping();
      if (!isDone && number < ATTEMPTS.all)
        scheduler.after(scheduler.span(number > ATTEMPTS.inFaults ? HOUR : SECOND, number * 3 * HOUR), () =>
          attempt(number + 1),
        );
    });
  };
  attempt(1);
  if (!(await scheduler.run(LONGEST))) throw new Violation('never ends', operation);
  if (last) throw new Violation('never succeeds', `${operation}: ${last.error?.stack ?? JSON.stringify(last)}`);

  // The run beside it may have been refused, or given up.
  scheduler.rates = {};
  runBeside();
  await scheduler.run(LONGEST);
  const remaining =
    operation === 'drop'
      ? [[changing.address, files.get(changing.address)]]
      : [...files].filter(([address]) => operation !== 'forget' || address !== victim.address);
  checkTables(tablesIn(stores.objects), await accumulated(scenario, new Map(remaining), formats));
  if (operation === 'copy') await publishWhatIsOwed(other.services());
  for (const { services } of operation === 'copy' ? [stores, other] : [stores]) {
    const differences = await differencesIn(
      siteOn(services(), () => Promise.reject(new Violation('left open', operation))),
    );
    if (differences.length > 0)
      throw new Violation('tables differ from the ledger', `${operation}: ${JSON.stringify(differences)}`);
  }
}

/** What a failed run left unpublished goes along with a copy, for the next run there. */
async function publishWhatIsOwed(services) {
  const dataset = await readDataset(services.state, DATASET);
  if (Object.keys(dataset.open).length === 0) return;
  const preparation = await prepareOperation(DATASET, dataset, services, 'repair');
  await performAll((ports) => startRun('next', preparation, listingOf([]), 0, ports), services);
}
