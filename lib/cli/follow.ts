import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../contracts/errors.ts';
import type { Report } from '../contracts/report.ts';
import { baseName } from '../intake/address.ts';
import { allowV8Flags } from '../local/v8-flags.ts';
import { type Tick, tick } from '../pipeline/live/tick.ts';
import { openRun, type RunOptions } from '../run-job.ts';
import { progressBar } from './progress-bar.ts';
import { reportText } from './report-text.ts';
import { count, plural, printable } from './wording.ts';

/** Keeps a dataset current until the process is stopped. With `json`, each run's report is a line of stdout. */
export async function follow(options: RunOptions, everySeconds = 60, json = false): Promise<never> {
  allowV8Flags();
  const bar = progressBar();
  // Stopping at any moment is safe, so Ctrl-C has nothing to wait for.
  process.once('SIGINT', () => {
    bar?.clear();
    console.error('Stopped. The tables are whole, and the same command loads what is listed in the meantime.');
    process.kill(process.pid, 'SIGINT');
  });
  const { place, request } = await openRun({ ...options, onProgress: bar?.show });
  let { from } = request;
  let said: string | undefined;
  for (let isFirst = true; ; isFirst = false) {
    const startedAt = Date.now();
    const { run, hasMore, waiting, fault } = await tick({ ...request, from }, place.services).catch(
      (error: unknown): Tick => {
        if (isFirst || error instanceof UsageError) throw error;
        return { waiting: [], fault: messageOf(error) };
      },
    );
    if (isFirst) console.error(`Looking for new files every ${everySeconds} s. Stop with Ctrl-C.`);
    if (!fault) from = undefined;
    const news = fault
      ? `${fault} Still trying.`
      : waiting.length > 0
        ? `Listed, and not there yet: ${firstOf(waiting)}.`
        : undefined;
    if (news && news !== said) console.error(printable(news));
    said = news;

    if (run) {
      const report = await place.run(run);
      bar?.clear();
      console.log(
        json ? JSON.stringify(report) : isRoutine(report) ? lineOf(report) : `${reportText(report, options)}\n`,
      );
    }
    if (!hasMore) await sleep(Math.max(0, startedAt + everySeconds * 1000 - Date.now()));
  }
}

function isRoutine({ status, warnings, request }: Report): boolean {
  return status === 'complete' && warnings.length === 0 && request.inputs !== undefined;
}

function lineOf({ finished_at: time, dataset, files, rows, request }: Report): string {
  const names = (request.inputs ?? []).map((input) => baseName(typeof input === 'string' ? input : input.address));
  const counts = `${plural(files.listed, 'file')}, ${count(rows.kept)} of ${plural(rows.read, 'row')} kept`;
  return printable(`${time.slice(0, 19)}Z ${dataset}: ${counts} (${firstOf(names.sort().reverse())})`);
}

function firstOf(names: readonly string[]): string {
  return names.slice(0, 2).join(', ') + (names.length > 2 ? ` and ${count(names.length - 2)} more` : '');
}
