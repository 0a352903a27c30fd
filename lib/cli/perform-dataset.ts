import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { RunError, UsageError } from '../contracts/errors.ts';
import { EXIT_CODES, type Report } from '../contracts/report.ts';
import { checkDataset, repairDataset } from '../datasets/check.ts';
import { filesOf, summariesOf } from '../datasets/contents.ts';
import { copyDataset } from '../datasets/copy.ts';
import { dropDataset } from '../datasets/drop.ts';
import { planForgetting } from '../datasets/forget.ts';
import { mergeReports } from '../datasets/merge-reports.ts';
import { datasetNames } from '../datasets/names.ts';
import { runsOf } from '../datasets/past-reports.ts';
import { type RebuildFlags, rebuildDataset } from '../datasets/rebuild.ts';
import { requireDataset } from '../datasets/site.ts';
import { startAgain } from '../datasets/start-again.ts';
import { resolveAddress } from '../intake/address.ts';
import { daysOf } from '../intake/resolve.ts';
import { JOB_NAMES } from '../jobs/registry.ts';
import { jobReference } from '../local/load-job.ts';
import { tablesPrefix } from '../pipeline/publish/table-paths.ts';
import { checkDatasetName, findDataset } from '../pipeline/state/dataset.ts';
import { openLake, openPlace, type Place, type PlaceOptions, type RunSettings } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import { resultOfRows } from '../query/answer.ts';
import { confirm } from './confirm.ts';
import type { RetryFlags } from './past-runs.ts';
import { type OutputFlags, printResult } from './print-result.ts';
import { progressBar } from './progress-bar.ts';
import { readCoverage, sameRows } from './published.ts';
import { reportText } from './report-text.ts';
import { byteSize, count, plural, printable, shortPath } from './wording.ts';

const SHOWN = 20;

const PROBLEMS = {
  missing: 'is missing',
  differs: 'differs from what the ledger holds',
  extra: 'does not belong there',
  lost: 'cannot be worked out, since what the dataset stored of it is gone or damaged',
};

export async function list(flags: PlaceOptions & OutputFlags): Promise<void> {
  const { lake, place } = await openLake(flags);
  const rows = await summariesOf(lake, place?.services);
  const result = resultOfRows(['dataset', 'job', 'settings', 'first_day', 'last_day', 'days', 'files', 'size'], rows);
  await printResult({ ...result, notes: [], whenEmpty: 'The lake has no dataset.' }, flags, {
    label: (row) => row.with(-1, byteSize(Number(row.at(-1)))),
  });
}

export async function files(name: string, flags: PlaceOptions & OutputFlags): Promise<void> {
  const { services } = await openPlace(flags);
  const found = await filesOf(name, await requireDataset(name, services), services);
  const rows = found.map(({ reason = null, ...file }) => ({ ...file, reason }));
  const result = resultOfRows(['file', 'outcome', 'rows', 'reason'], rows);
  await printResult({ ...result, notes: [], whenEmpty: `${name} has no files.` }, flags, {
    label: (row) => row.with(0, shortPath(String(row[0]))),
  });
}

type ForgetFlags = PlaceOptions & { from?: string; to?: string; yes?: boolean };

export async function forget(name: string, typed: string[], flags: ForgetFlags): Promise<void> {
  const { first, last } = daysOf(flags);
  if (typed.length === 0 && !first && !last) {
    throw new UsageError(
      `Say which files to forget, or their days with --from and --to. List them with: fanlake dataset files ${name}`,
    );
  }
  const choice = { files: typed.map((text) => ({ typed: text, addresses: addressesOf(text) })), first, last };
  const plan = await planForgetting(name, choice, await openFor(name, flags));
  const rows = plan.files.reduce((sum, file) => sum + file.rows, 0);
  const lines = plan.files.map((file) => `${shortPath(file.file)} (${plural(file.rows, 'row')})`);
  await confirm(
    listed(`This takes ${plural(plan.files.length, 'file')} with ${plural(rows, 'row')} out of ${name}:`, lines),
    flags.yes,
  );
  const reports = await plan.perform();
  const trouble = reports.filter(({ status }) => status !== 'complete');
  if (trouble.length > 0) printReports(trouble, flags);
  else
    console.log(
      `Forgot ${plural(plan.files.length, 'file')}, and published ${name} without ${plan.files.length === 1 ? 'it' : 'them'}.`,
    );
}

export async function drop(name: string, flags: PlaceOptions & { yes?: boolean }): Promise<void> {
  checkDatasetName(name);
  const place = await openPlace(flags, { onWait: waitAnnouncer() });
  const { services } = place;
  if (!(await datasetNames(services)).includes(name)) await requireDataset(name, services);
  const parts = await services.lake.list(tablesPrefix(name));
  const size = byteSize(parts.reduce((sum, part) => sum + part.size, 0));
  const what = `This removes ${name}: its tables (${plural(parts.length, 'part')}, ${size}), its ledger and the samples in its reports. Downloads in raw/ stay.`;
  await confirm(what, flags.yes);
  await dropDataset(name, place);
  console.log(`Dropped ${name}.`);
}

export async function check(name: string, flags: PlaceOptions & { repair?: boolean }): Promise<void> {
  const place = await openFor(name, flags);
  let { parts, differences } = await checkDataset(name, place, sameRows);
  const isLost = differences.some(({ problem }) => problem === 'lost');
  const describe = (title: string) =>
    listed(
      title,
      differences.map(({ part, problem }) => `${part} ${PROBLEMS[problem]}`),
    );
  if (flags.repair && differences.length > 0 && !isLost) {
    console.log(describe(`Repairing ${name}:`));
    await repairDataset(name, differences, place);
    ({ parts, differences } = await checkDataset(name, place, sameRows));
  }
  if (differences.length === 0)
    return console.log(
      `${name} is whole: its ${plural(parts, 'part')} ${parts === 1 ? 'matches' : 'match'} the ledger.`,
    );
  console.log(describe(`The tables of ${name} differ from its ledger:`));
  console.log(
    `Mend that with: fanlake dataset ${isLost ? `rebuild ${name}` : `check ${name} --repair`}${placeFlag(flags)}`,
  );
  process.exitCode = EXIT_CODES.partial;
}

export async function rebuild(name: string, flags: RetryFlags & RebuildFlags & { job?: string }): Promise<void> {
  const { lake, stack, options, format, source, workers, downloads, allowHost = [] } = flags;
  checkDatasetName(name);
  const { services } = await openPlace(flags);
  const [dataset, runs] = [await findDataset(services.state, name), await runsOf(services.lake, name)];
  const recorded = dataset?.reference ?? runs.find(({ status }) => status !== 'failed')?.request.job ?? dataset?.job;
  const job = flags.job ? jobReference(flags.job) : (recorded ?? JOB_NAMES.find((known) => known === name));
  if (!job) {
    await requireDataset(name, services).catch((error: unknown) => {
      throw error instanceof UsageError
        ? error
        : new UsageError(`Nothing says which job made ${name}. Name it with --job.`);
    });
  }
  const typedHost = source && URL.canParse(source) ? [new URL(source).host] : [];
  const allowedHosts = [...allowHost, ...typedHost, ...runs.flatMap(({ request }) => request.allowedHosts ?? [])];
  const place = await openFor(name, flags, { allowedHosts, workers, downloads }, job);
  const asked = { options, format, source };
  const reports = await (dataset && dataset.busy !== 'rebuild'
    ? rebuildDataset(name, asked, place)
    : startAgain(name, { ...asked, job: job ?? name, readCoverage: () => readCoverage(name, { lake, stack }) }, place));
  printReports([mergeReports(reports)], flags);
}

export async function copy(name: string, flags: PlaceOptions & { toLake?: string; toStack?: string }): Promise<void> {
  const target = { lake: flags.toLake, stack: flags.toStack };
  if ((target.lake === undefined) === (target.stack === undefined))
    throw new UsageError('Give either --to-lake DIR or --to-stack NAME.');
  const settings = { onWait: waitAnnouncer() };
  const { items, objects, bytes } = await copyDataset(
    name,
    await openPlace(flags, settings),
    await openPlace(target, settings),
  );
  console.log(
    `Copied ${name}: ${plural(items, 'item')} and ${plural(objects, 'object')} (${byteSize(bytes)}). Runs go on there with${placeFlag(target)}.`,
  );
}

/** Opens the lake with the module of the dataset's job, if that is the user's own. */
async function openFor(name: string, flags: PlaceOptions, settings: RunSettings = {}, job?: string): Promise<Place> {
  const reference = job ?? (await requireDataset(name, (await openPlace(flags)).services)).reference ?? '';
  const ownJob = isAbsolute(reference) ? reference : undefined;
  if (ownJob && !existsSync(ownJob)) {
    throw new RunError(
      `${name} was made by ${ownJob}, which is gone. Put it back, or run the job once from where it now is.`,
    );
  }
  const bar = progressBar();
  const place = await openPlace(flags, { ...settings, ownJob, onProgress: bar?.show, onWait: waitAnnouncer() });
  const clear = () => bar?.clear();
  return {
    ...place,
    run: (request) => place.run(request).finally(clear),
    launch: (...plan) => place.launch(...plan).finally(clear),
  };
}

function waitAnnouncer(): RunSettings['onWait'] {
  const told = new Set<string>();
  return (runs) => {
    for (const run of runs) if (!told.has(run) && told.add(run)) console.error(`Waiting for the run ${run} to end.`);
  };
}

/**
 * The addresses that a typed path may stand for. The ledger stores paths with their folders' symbolic links resolved.
 */
function addressesOf(typed: string): string[] {
  const address = resolveAddress(typed);
  if (!address || !isAbsolute(address)) return address ? [address] : [];
  const real = (path: string): string =>
    existsSync(path) ? realpathSync.native(path) : join(real(dirname(path)), basename(path));
  return [...new Set([address, join(real(dirname(address)), basename(address)), real(address)])];
}

function printReports(reports: readonly Report[], flags: PlaceOptions & { json?: boolean }): void {
  for (const report of reports) {
    console.log(flags.json ? JSON.stringify(report, null, 2) : reportText(report, flags));
    process.exitCode ||= EXIT_CODES[report.status];
  }
}

function listed(title: string, lines: readonly string[]): string {
  const more = lines.length > SHOWN ? [`… and ${count(lines.length - SHOWN)} more`] : [];
  return [title, ...lines.slice(0, SHOWN).map(printable), ...more].join('\n  ');
}
