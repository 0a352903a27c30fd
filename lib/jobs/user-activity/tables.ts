import { UsageError } from '../../contracts/errors.ts';
import type { ReduceOutput } from '../../contracts/job.ts';
import { type Batch, type ColumnType, defineTable, rowsIn, type TableSchema } from '../../contracts/table.ts';
import { columnKey } from '../../formats/csv/header.ts';
import { compareUtf8 } from '../../formats/text/decode.ts';
import { isDropped, type Settings } from './settings.ts';

/** The columns of an export, in published order. */
export const USUAL_COLUMNS = defineTable('export', {
  person_name: 'text',
  user_name: 'text',
  email: 'text',
  personal_number: 'text',
  birth_date: 'date',
  address: 'text',
  phone: 'text',
  mac_address: 'text',
  ip_address: 'text',
  iban: 'text',
  accessed_at: 'timestamp',
  session_duration: 'int',
  download_speed: 'double',
  upload_speed: 'double',
  consumed_traffic: 'double',
  unique_id: 'text',
}).columns;

export const OPTIONAL_COLUMNS = ['user_name', 'personal_number', 'address', 'mac_address', 'iban'];

export const ADDED_COLUMNS = defineTable('added', {
  total_bandwidth: 'double',
  birth_year: 'int',
  activity_level: 'text',
  masked_email: 'text',
}).columns;

export const GROUPED = defineTable('grouped', {
  person_name: 'text',
  sessions: 'int',
  avg_duration: 'double',
  total_traffic: 'double',
});
export const BY_IP = defineTable('by_ip', { ip_address: 'text', total_traffic: 'double' });
export const BY_DAY = defineTable('by_day', {
  day: 'date',
  sessions: 'int',
  avg_duration: 'double',
  max_duration: 'int',
});

/** The columns of `cleaned` and `filtered`, given all that the files have. Their order in the files plays no part. */
export function sessionColumns(found: ReadonlySet<string>): TableSchema['columns'] {
  const extra = [...found].filter((name) => !USUAL_COLUMNS.some((column) => column.name === name)).sort(compareUtf8);
  return [
    ...USUAL_COLUMNS.filter(({ name }) => found.has(name)),
    ...extra.map((name) => ({ name, type: 'text' as ColumnType })),
    ...ADDED_COLUMNS,
  ];
}

/** A misspelt name would publish the very column that was meant to be left out. */
export function checkDropped({ drop }: Settings, found: ReadonlySet<string>): void {
  const own = [USUAL_COLUMNS, ADDED_COLUMNS, GROUPED.columns, BY_DAY.columns].flat().map(({ name }) => name);
  const keys = new Set([...own, ...found].map(columnKey));
  const [, unknown] = [...drop].find(([key]) => !keys.has(key)) ?? [];
  if (unknown === undefined) return;
  throw new UsageError(`--drop names "${unknown}", which no file has. Choose among: ${[...found].join(', ')}.`);
}

/** Writes a batch without its dropped columns. */
export function writeKept(output: ReduceOutput, settings: Settings, table: TableSchema, batch: Batch): void {
  const kept = table.columns.map(({ name }) => !isDropped(settings, name));
  const columns = batch.filter((_, column) => kept[column]);
  if (rowsIn(columns) > 0)
    output.write({ ...table, columns: table.columns.filter((_, column) => kept[column]) }, columns);
}
