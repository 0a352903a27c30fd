import type { Services } from '../../contracts/ports.ts';
import { MAIN_JOB, type RunRequest } from '../../contracts/request.ts';
import { blankReport, writeReport } from './report-files.ts';

type Refused = { name: string; request: RunRequest; dataset?: string; manifest?: string; startedAt: number };

/** The report of a run that never got as far as a plan. */
export async function reportRefusal(run: Refused, error: string, services: Services): Promise<void> {
  const job = run.request.job ?? MAIN_JOB;
  const dataset = run.dataset ?? run.request.name ?? job;
  const report = blankReport({ ...run, job, dataset }, run.request, services.now());
  await writeReport(services, { ...report, manifest: run.manifest, error });
}
