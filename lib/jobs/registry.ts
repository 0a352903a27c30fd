import { UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';

/** Loaded on demand, so that a run pays for its own job alone. */
const JOBS: Record<string, () => Promise<{ default: Job }>> = {
  'country-tone': () => import('./country-tone/job.ts'),
  events: () => import('./events/job.ts'),
  mentions: () => import('./mentions/job.ts'),
  articles: () => import('./articles/job.ts'),
  'sector-trends': () => import('./sector-trends/job.ts'),
  'tsunami-alert': () => import('./tsunami-alert/job.ts'),
  'crawler-logs': () => import('./crawler-logs/job.ts'),
  'user-activity': () => import('./user-activity/job.ts'),
};

export const JOB_NAMES = Object.keys(JOBS);

export async function loadBuiltInJob(name: string): Promise<Job> {
  const load = Object.hasOwn(JOBS, name) ? JOBS[name] : undefined;
  if (!load) throw new UsageError(`There is no job "${name}". Choose one of: ${JOB_NAMES.join(', ')}.`);
  return (await load()).default;
}
