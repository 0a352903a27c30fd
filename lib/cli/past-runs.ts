import { UsageError } from '../contracts/errors.ts';
import { MAIN_JOB } from '../contracts/request.ts';
import { jobLoader } from '../local/load-job.ts';
import { retryOf } from '../pipeline/recovery/retry.ts';
import { endedRuns, readReport } from '../pipeline/report/report-files.ts';
import { activeRuns } from '../pipeline/state/active-runs.ts';
import { progressOf } from '../pipeline/state/progress.ts';
import { openPlace, type PlaceOptions } from '../place.ts';
import { placeFlag } from '../place-flag.ts';
import { runAndPrint } from './perform-run.ts';
import { progressText } from './progress-bar.ts';
import { reportText } from './report-text.ts';
import { textTable } from './text-table.ts';

const RECENT = 15;

type Flags = PlaceOptions & { json?: boolean };

export type RetryFlags = Flags & { source?: string; allowHost?: string[]; workers?: number };

export async function printRecentRuns(flags: Flags): Promise<void> {
  const { names, describe } = await openRuns(flags);
  const runs = await Promise.all(names.slice(0, RECENT).map(describe));
  if (flags.json) return console.log(JSON.stringify(runs, null, 2));
  if (runs.length === 0)
    return console.log(`No runs yet. Start one with: fanlake run <job> <input>${placeFlag(flags)}`);
  const rows = runs.map((run) => {
    if (run.status === 'running') return [run.run, run.dataset, run.status, ...Array<null>(6).fill(null)];
    const { listed, loaded, unchanged, empty, missing, failed } = run.files;
    return [run.run, run.dataset, run.status, listed, loaded, unchanged, empty, missing, failed];
  });
  const columns = ['run', 'dataset', 'status', 'listed', 'loaded', 'unchanged', 'empty', 'missing', 'failed'];
  console.log(textTable(columns, rows).trimEnd());
}

export async function printRun(typed: string, flags: Flags): Promise<void> {
  const run = await findRun(typed, flags);
  if (flags.json) return console.log(JSON.stringify(run, null, 2));
  if (run.status !== 'running') return console.log(reportText(run, flags, Number.POSITIVE_INFINITY));
  console.log(`${run.dataset}: running since ${run.started_at}\n${progressText(run.progress)}`);
}

export async function retryRun(typed: string | undefined, flags: RetryFlags): Promise<void> {
  const { lake, stack, workers, source, allowHost = [], json } = flags;
  const report = await findRun(typed, flags);
  if (report.status === 'running') throw new UsageError(`The run ${report.run} has not ended. Wait for its report.`);
  const job = report.request.job ?? MAIN_JOB;
  const request = retryOf(report, (await jobLoader(job)(job)).mode);
  if (!request) {
    console.error(`Nothing to retry: the run ${report.run} is complete.`);
    if (json) console.log(JSON.stringify(report, null, 2));
    return;
  }
  const allowedHosts = [...(request.allowedHosts ?? []), ...allowHost];
  const typedSource = source === undefined ? {} : { source };
  await runAndPrint({ lake, stack, workers, allowedHosts, ...typedSource }, json, request);
}

async function findRun(typed: string | undefined, flags: Flags) {
  const { names, describe } = await openRuns(flags);
  const like =
    typed === undefined ? names.slice(0, 1) : names.filter((name) => name.startsWith(typed) || name.endsWith(typed));
  const [name, other] = typed !== undefined && names.includes(typed) ? [typed] : like;
  const seeThem = `List them with: fanlake status${placeFlag(flags)}`;
  if (!name)
    throw new UsageError(`There is no run${typed ? ` ${JSON.stringify(typed)}` : ''} in this lake. ${seeThem}`);
  if (other) throw new UsageError(`More than one run is named like ${JSON.stringify(typed)}. ${seeThem}`);
  return describe(name);
}

/** The names of all runs, newest first. */
async function openRuns(flags: Flags) {
  const { services, recover } = await openPlace(flags);
  await recover();
  const active = new Map((await activeRuns(services.state)).map((run) => [run.name, run]));
  const names = [...new Set([...active.keys(), ...(await endedRuns(services.lake))])].sort().reverse();
  const describe = async (name: string) => {
    const report = await readReport(services.lake, name);
    if (report) return report;
    const { job = '', dataset = '', startedAt = 0 } = active.get(name) ?? {};
    const progress = await progressOf(name, services);
    return {
      run: name,
      job,
      dataset,
      status: 'running',
      started_at: new Date(startedAt).toISOString(),
      progress,
    } as const;
  };
  return { names, describe };
}
