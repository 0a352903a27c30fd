import type { Lake } from '../contracts/ports.ts';
import type { Report } from '../contracts/report.ts';
import type { TableSchema } from '../contracts/table.ts';
import { listOf } from '../gdelt/filters.ts';
import { furtherColumns } from '../jobs/events/columns.ts';
import { type PublishedTable, viewName } from './catalog.ts';
import { lastPublished, recentReports } from './reports.ts';
import { type KnownTable, TABLES_OF_JOBS } from './schemas.ts';

/** The tables that recent runs left with no rows, and so with no parts to list. */
export async function emptyTables(lake: Lake, published: readonly PublishedTable[]): Promise<PublishedTable[]> {
  const reports = await recentReports(lake);
  return reports
    .filter((report) => report === lastPublished(reports, report.dataset))
    .flatMap((report) => {
      const { job, dataset, tables: written } = report;
      return (TABLES_OF_JOBS.get(job) ?? [])
        .filter(({ name }) => !written.some(({ table, rows }) => table === name && rows > 0))
        .map((known) => {
          const view = viewName(dataset, known.name);
          return { dataset, table: known.name, view, parts: [], columns: columnsAfter(report, known) };
        });
    })
    .filter(({ view }) => !published.some((table) => table.view === view));
}

function columnsAfter({ request }: Report, { columns, extraColumns }: KnownTable): TableSchema['columns'] {
  if (!extraColumns) return columns;
  const added = furtherColumns(listOf(request?.options ?? {}, 'columns'));
  return [...columns, ...extraColumns.filter(({ name }) => name in added)];
}
