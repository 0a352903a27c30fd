/* What `import … from 'fanlake'` gives a job inside a function. */
export { FileError, RunError, UsageError } from '../../lib/contracts/errors.ts';
export { defineTable } from '../../lib/contracts/table.ts';
export { defineJob } from '../../lib/jobs/define-job.ts';
