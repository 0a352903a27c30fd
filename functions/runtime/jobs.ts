import { stackJobs } from '../../lib/aws/stack-jobs.ts';
import { OWN_JOBS } from './own-jobs.ts';

export const jobs = stackJobs(OWN_JOBS);
