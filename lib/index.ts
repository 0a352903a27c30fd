export { FileError, RunError, UsageError } from './contracts/errors.ts';
export type { Job, Recipe } from './contracts/job.ts';
export type { Report } from './contracts/report.ts';
export { defineTable } from './contracts/table.ts';
export { type DashboardOptions, type WrittenDashboard, writeDashboard } from './dashboard/write.ts';
export { defineJob } from './jobs/define-job.ts';
export type { Progress } from './pipeline/state/progress.ts';
export * from './query/index.ts';
export { type RunOptions, run } from './run-job.ts';
