export * from './api.ts';
export type { Report } from './contracts/report.ts';
export { type DashboardOptions, type WrittenDashboard, writeDashboard } from './dashboard/write.ts';
export { type ExportedTable, type ExportOptions, exportPostgres } from './export/index.ts';
export type { Progress } from './pipeline/state/progress.ts';
export * from './query/index.ts';
export { type RunOptions, run } from './run-job.ts';
