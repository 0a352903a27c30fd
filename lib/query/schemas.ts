import type { TableSchema } from '../contracts/table.ts';
import { ARTICLES } from '../jobs/articles/job.ts';
import { PAIRS } from '../jobs/country-tone/job.ts';
import { LOG_TABLES } from '../jobs/crawler-logs/tables.ts';
import { ALL_EVENTS, EVENTS } from '../jobs/events/job.ts';
import { MENTIONS } from '../jobs/mentions/job.ts';
import { SECTORS_TABLE } from '../jobs/sector-trends/job.ts';
import { ALERTS } from '../jobs/tsunami-alert/job.ts';
import { ADDED_COLUMNS, BY_DAY, BY_IP, GROUPED, USUAL_COLUMNS } from '../jobs/user-activity/tables.ts';
import { COVERAGE } from '../pipeline/publish/coverage.ts';

export interface KnownTable extends TableSchema {
  /** The table may also have any columns of the user's files, as text. */
  isOpen?: boolean;
  /** What `--columns` can add. */
  extraColumns?: TableSchema['columns'];
}

const sessions = (name: string) => ({ name, columns: [...USUAL_COLUMNS, ...ADDED_COLUMNS], isOpen: true });

/**
 * The tables of the built-in jobs. Their column types are needed to read CSV, and to show a table that has no parts.
 */
export const TABLES_OF_JOBS: ReadonlyMap<string, readonly KnownTable[]> = new Map<string, readonly KnownTable[]>([
  ['country-tone', [PAIRS, COVERAGE]],
  ['events', [{ ...EVENTS, extraColumns: ALL_EVENTS.columns.slice(EVENTS.columns.length) }, COVERAGE]],
  ['mentions', [MENTIONS, COVERAGE]],
  ['articles', [ARTICLES, COVERAGE]],
  ['sector-trends', [SECTORS_TABLE, COVERAGE]],
  ['tsunami-alert', [ALERTS]],
  ['crawler-logs', LOG_TABLES],
  ['user-activity', [sessions('cleaned'), sessions('filtered'), GROUPED, BY_IP, BY_DAY]],
]);

export function knownTable(table: string): KnownTable | undefined {
  return [...TABLES_OF_JOBS.values()].flat().find(({ name }) => name === table);
}
