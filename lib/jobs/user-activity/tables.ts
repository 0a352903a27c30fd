import { count, type DroppedColumns, defineTable, max, mean, rows, sum, type Totals, totals } from '../../api.ts';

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

export const ADDED_COLUMNS = defineTable('added', {
  total_bandwidth: 'double',
  birth_year: 'int',
  activity_level: 'text',
  masked_email: 'text',
}).columns;

export const ORDER = { usual: USUAL_COLUMNS, added: ADDED_COLUMNS };

/** The latest session of each id. A file's other columns go with it, as text. */
export const SESSIONS = rows('sessions', {
  columns: {
    unique_id: 'text',
    accessed_at: 'timestamp',
    session_duration: 'int',
    consumed_traffic: 'double',
    download_speed: 'double',
    upload_speed: 'double',
    total_bandwidth: 'double',
    birth_date: 'date',
    birth_year: 'int',
    person_name: 'text',
    ip_address: 'text',
    email: 'text',
    masked_email: 'text',
    phone: 'text',
  },
  key: ['unique_id'],
  keep: { greatest: ['accessed_at'] },
});

export const PEOPLE = totals('grouped', {
  input: { person_name: 'text', session_duration: 'int', consumed_traffic: 'double' },
  groupBy: ['person_name'],
  measures: { sessions: count(), avg_duration: mean('session_duration'), total_traffic: sum('consumed_traffic') },
  partitionBy: { hash: ['person_name'], prefix: 'names' },
});

const ADDRESSES = totals('by_ip', {
  input: { ip_address: 'text', consumed_traffic: 'double' },
  groupBy: ['ip_address'],
  measures: { total_traffic: sum('consumed_traffic') },
  partitionBy: { hash: ['ip_address'], prefix: 'addresses' },
});

export const DAYS = totals('by_day', {
  input: { day: 'date', session_duration: 'int' },
  groupBy: ['day'],
  measures: { sessions: count(), avg_duration: mean('session_duration'), max_duration: max('session_duration') },
  partitionBy: { hash: [], prefix: 'all' },
});

export const TOTALS: readonly Totals[] = [PEOPLE, ADDRESSES, DAYS];
export const [GROUPED, BY_IP, BY_DAY] = [PEOPLE.table, ADDRESSES.table, DAYS.table];

export interface Settings {
  /** Seconds in one unit of the files' `session_duration`. */
  durationUnit: number;
  minMinutes: number;
  year?: number;
  dropped: DroppedColumns;
  /** Without those whose key is dropped, since their rows would mean nothing. */
  totals: readonly Totals[];
}
