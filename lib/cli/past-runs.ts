import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { UsageError } from '../contracts/errors.ts';
import { EXIT_CODES } from '../contracts/report.ts';
import { MAIN_JOB } from '../contracts/request.ts';
import { jobLoader } from '../local/load-job.ts';
import { retryOf } from '../pipeline/recovery/retry.ts';
import { endedRuns, readReport } from '../pipeline/report/report-files.ts';
import { activeRuns } from '../pipeline/state/active-runs.ts';
import { progressOf } from '../pipeline/state/progress.ts';
import { openLake, type PlaceOptions } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import { runAndPrint } from './perform-run.ts';
import { progressBar, progressText } from './progress-bar.ts';
import { reportText } from './report-text.ts';
import { textTable } from './text-table.ts';
import { shortPath } from './wording.ts';

const RECENT = 15;
const READS_AT_ONCE = 16;
const ERROR_SHOWN = 80;
const WAIT_MS = { first: 500, most: 10_000, growth: 1.1 };
/** How long to wait for a manifest's run to appear. Planning the whole archive takes minutes. */
const START_PATIENCE_MS = 15 * 60_000;

type Flags = PlaceOptions & { json?: boolean };

export type StatusFlags = Flags & { wait?: boolean; all?: boolean };

export type RetryFlags = Flags & { source?: string; allowHost?: string[]; workers?: number; downloads?: number };

export async function printRecentRuns(flags: StatusFlags): Promise<void> {
  const past = await openRuns(flags);
  const names = await past.names();
  const runs = await pMap(flags.all ? names : names.slice(0, RECENT), past.describe, { concurrency: READS_AT_ONCE });
  if (flags.json) return console.log(JSON.stringify(runs, null, 2));
  if (runs.length === 0)
    return console.log(`No runs yet. Start one with: fanlake run <job> <input>${placeFlag(flags)}`);
  const rows = runs.map((run) => {
    const manifest = run.manifest ? shortPath(run.manifest).replace(/^s3:\/\/[^/]+\/(?=manifests\/)/, '') : null;
    if (run.status === 'running')
      return [run.run, run.dataset, run.status, ...Array<null>(6).fill(null), manifest, null];
    const { listed, loaded, unchanged, empty, missing, failed } = run.files;
    const error = run.error && run.error.length > ERROR_SHOWN ? `${run.error.slice(0, ERROR_SHOWN)}…` : run.error;
    const origin = run.operation ? `(dataset ${run.operation})` : manifest;
    return [run.run, run.dataset, run.status, listed, loaded, unchanged, empty, missing, failed, origin, error ?? null];
  });
  const columns = 'run dataset status listed loaded unchanged empty missing failed manifest error'.split(' ');
  console.log(textTable(columns, rows).trimEnd());
  if (names.length > runs.length) console.error(`${names.length - runs.length} older runs are listed with --all.`);
}

export async function printRun(typed: string | undefined, flags: StatusFlags): Promise<void> {
  const past = await openRuns(flags);
  const run = flags.wait ? await waitFor(typed, past, flags) : await findRun(typed, past, flags);
  if (flags.wait && run.status !== 'running') process.exitCode = EXIT_CODES[run.status];
  if (flags.json) return console.log(JSON.stringify(run, null, 2));
  if (run.status !== 'running') return console.log(reportText(run, flags, Number.POSITIVE_INFINITY));
  console.log(`${run.dataset}: running since ${run.started_at}\n${progressText(run.progress)}`);
}

export async function retryRun(typed: string | undefined, flags: RetryFlags): Promise<void> {
  const { lake, stack, workers, downloads, source, allowHost = [], json } = flags;
  const report = await findRun(typed, await openRuns(flags), flags, ({ operation }) => !operation);
  if (report.status === 'running') throw new UsageError(`The run ${report.run} has not ended. Wait for its report.`);
  const job = report.request.job ?? MAIN_JOB;
  const request = retryOf(report, (await jobLoader(job)(job)).mode);
  if (!request) {
    console.error(
      `Nothing to retry: the run ${report.run} ${report.operation ? `was one of fanlake dataset. Give that command again` : 'is complete'}.`,
    );
    if (json) console.log(JSON.stringify(report, null, 2));
    return;
  }
  const allowedHosts = [...(request.allowedHosts ?? []), ...allowHost];
  const typedSource = source === undefined ? {} : { source };
  await runAndPrint({ lake, stack, workers, downloads, allowedHosts, ...typedSource }, json, request);
}

type Past = Awaited<ReturnType<typeof openRuns>>;
type PastRun = Awaited<ReturnType<Past['describe']>>;

async function waitFor(typed: string | undefined, past: Past, flags: Flags): Promise<PastRun> {
  const bar = progressBar();
  const since = Date.now();
  let run: PastRun | undefined;
  for (let ms = WAIT_MS.first; ; ms = Math.min(WAIT_MS.most, ms * WAIT_MS.growth)) {
    const isAwaited = !run && typed && Date.now() - since < START_PATIENCE_MS && (await past.isDropped(typed));
    if (run) run = await past.describe(run.run);
    else run = isAwaited ? await lookForRun(typed, past, flags) : await findRun(typed, past, flags);
    if (run && run.status !== 'running') break;
    if (run) bar?.show(run.progress);
    await sleep(ms);
    await past.recover();
  }
  bar?.clear();
  return run;
}

async function findRun(typed: string | undefined, past: Past, flags: Flags, mayBeLast?: (run: PastRun) => boolean) {
  const run = await lookForRun(typed, past, flags, mayBeLast);
  if (run) return run;
  const what = typed ? ` ${JSON.stringify(typed)}` : '';
  throw new UsageError(`There is no run${what} in this lake. List them with: fanlake status${placeFlag(flags)}`);
}

/** Finds a run by its name, or else the newest run of a manifest. With nothing typed, it finds the last run. */
async function lookForRun(typed: string | undefined, past: Past, flags: Flags, mayBeLast = (_run: PastRun) => true) {
  const names = await past.names();
  if (typed !== undefined) {
    const [name, other] = names.includes(typed)
      ? [typed]
      : names.filter((run) => run.startsWith(typed) || run.endsWith(typed));
    if (other)
      throw new UsageError(
        `More than one run is named like ${JSON.stringify(typed)}. List them with: fanlake status${placeFlag(flags)}`,
      );
    if (name) return past.describe(name);
  }
  const isWanted = (run: PastRun) => {
    if (typed === undefined) return mayBeLast(run);
    const addresses = [run.manifest, ...(run.status === 'running' ? [] : (run.request.inputs ?? []))];
    return addresses.some(
      (address) => typeof address === 'string' && (address === resolve(typed) || `/${address}`.endsWith(`/${typed}`)),
    );
  };
  for (let start = 0; start < names.length; start += READS_AT_ONCE) {
    const run = (await Promise.all(names.slice(start, start + READS_AT_ONCE).map(past.describe))).find(isWanted);
    if (run) return run;
  }
  return undefined;
}

/** With `--lake s3://…` there is no access to the state, so only runs that have ended are seen. */
async function openRuns(flags: Flags) {
  const { lake, place } = await openLake(flags);
  const recover = async () => place?.recover();
  await recover();
  const active = async () => (place ? activeRuns(place.services.state) : []);
  return {
    recover,
    /** Newest first. */
    names: async () =>
      [...new Set([...(await active()).map(({ name }) => name), ...(await endedRuns(lake))])].sort().reverse(),
    /** Whether a stack's bucket has this manifest, so that a run of it is on its way. */
    async isDropped(typed: string) {
      const path = typed.replace(/^s3:\/\/[^/]+\//, '').replace(/^(manifests\/)?/, 'manifests/');
      return flags.stack !== undefined && (await lake.stat(path)) !== undefined;
    },
    async describe(name: string) {
      const report = await readReport(lake, name);
      if (report) return report;
      const {
        job = '',
        dataset = '',
        manifest,
        startedAt = 0,
      } = (await active()).find((run) => run.name === name) ?? {};
      const progress = place
        ? await progressOf(name, place.services)
        : { stage: 'plan' as const, round: 0, done: 0, total: 0 };
      const started_at = new Date(startedAt).toISOString();
      return {
        run: name,
        job,
        dataset,
        status: 'running',
        manifest,
        operation: undefined,
        started_at,
        progress,
      } as const;
    },
  };
}
