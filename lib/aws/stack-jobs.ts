import { UsageError } from '../contracts/errors.ts';
import type { Job } from '../contracts/job.ts';
import { withRevision } from '../define-job/revision.ts';
import { JOB_NAMES, loadBuiltInJob } from '../jobs/registry.ts';

/** The jobs that `fanlake bundle` built into a stack, by name, each with the revision of its module. */
export type OwnJobs = Record<string, () => Promise<{ default: Job; revision: string }>>;

export interface StackJobs {
  names: readonly string[];
  load(name: string): Promise<Job>;
}

export function stackJobs(own: OwnJobs = {}): StackJobs {
  const names = [...JOB_NAMES, ...Object.keys(own)];
  return {
    names,
    async load(name) {
      if (!names.includes(name)) throw noSuchJob(name, names);
      const loadOwn = Object.hasOwn(own, name) ? own[name] : undefined;
      if (!loadOwn) return loadBuiltInJob(name);
      const { default: job, revision } = await loadOwn();
      return withRevision(job, revision);
    },
  };
}

export function noSuchJob(name: string, names: readonly string[]): UsageError {
  return new UsageError(
    `There is no job "${name}" in this stack. Choose one of: ${names.join(', ')}. To add your own, deploy it with fanlake bundle.`,
  );
}
