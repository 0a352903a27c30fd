import type { Job } from '../../contracts/job.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { addDays } from '../../formats/text/day.ts';
import { runName } from '../../pipeline/report/report-files.ts';

export interface Schedule {
  /** How many whole days each GDELT run covers. Files that the ledger has cost next to nothing. */
  lookBackDays: number;
  layout: RunRequest['layout'];
  source?: string;
  /** The `s3://` prefix of the daily exports. */
  exports: string;
}

/** What the schedule asks of a job. `time` is the event's, so that a late or repeated delivery asks the same. */
export function dailyRun(job: Job, time: string, schedule: Schedule): { run: string; request: RunRequest } {
  const day = new Date(time).toISOString().slice(0, 10);
  const { lookBackDays, layout, source, exports } = schedule;
  const asked = job.feedKinds
    ? { from: addDays(day, -lookBackDays), to: addDays(day, -1), source, layout }
    : { inputs: [exports], options: { day } };
  return { run: runName(Date.parse(time), job.name), request: { job: job.name, ...asked } };
}
