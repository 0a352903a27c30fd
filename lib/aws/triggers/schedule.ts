import type { Job } from '../../contracts/job.ts';
import type { Lake } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { addDays } from '../../formats/text/day.ts';
import { runName } from '../../pipeline/report/report-files.ts';

export interface Schedule {
  /** How many whole days each GDELT run covers. Files that the ledger has cost next to nothing. */
  lookBackDays: number;
  layout: RunRequest['layout'];
  source?: string;
  /** Where in the bucket `user-activity` finds its files. */
  exportsPrefix: string;
}

/** The daily run of a job. `time` comes from the event, so that a late or duplicate event gives the same run. */
export async function scheduledRun(
  job: Job,
  time: string,
  schedule: Schedule,
  lake: Lake,
): Promise<{ run: string; request: RunRequest }> {
  const day = new Date(time).toISOString().slice(0, 10);
  const { lookBackDays, layout, source } = schedule;
  const asked = job.feedKinds
    ? { from: addDays(day, -lookBackDays), to: addDays(day, -1), source, layout }
    : {
        inputs: [lake.addressOf(await folderOf(job.name, schedule, lake))],
        options: job.flags?.some(({ name }) => name === 'day') ? { day } : undefined,
      };
  return { run: runName(Date.parse(time), job.name), request: { job: job.name, ...asked } };
}

/**
 * A user's job reads `incoming/<job>/`, where files start no run by themselves. If that is empty, it reads
 * `drop/<job>/`.
 */
async function folderOf(job: string, { exportsPrefix }: Schedule, lake: Lake): Promise<string> {
  if (job === 'user-activity') return exportsPrefix;
  const folders = [`incoming/${job}/`, `drop/${job}/`] as const;
  for (const folder of folders) if ((await lake.list(folder)).length > 0) return folder;
  return folders[0];
}
