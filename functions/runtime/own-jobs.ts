import type { OwnJobs } from '../../lib/aws/stack-jobs.ts';

/** The build leaves this module out. `fanlake bundle` writes one in its place, with the jobs that it was given. */
export const OWN_JOBS: OwnJobs = {};
