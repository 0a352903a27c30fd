import {
  DAY_MS,
  type Field,
  Identifiers,
  type MapInput,
  type MapOutput,
  NOT_AN_IDENTIFIER,
  type RecordFormat,
  RecordWriter,
  readDelimited,
  type UnderHeader,
} from '../../api.ts';
import { addMasked } from './mask.ts';
import { ORDER, SESSIONS, type Settings } from './tables.ts';

export const FIELDS: Field[] = [
  { name: 'unique_id', type: 'text', notNull: true, reason: 'no_id', composed: true },
  { name: 'accessed_at', type: 'timestamp', notNull: true },
  { name: 'birth_date', type: 'date', optional: true },
  { name: 'session_duration', type: 'double', notNull: true },
  { name: 'download_speed', type: 'double', optional: true },
  { name: 'upload_speed', type: 'double', optional: true },
  { name: 'consumed_traffic', type: 'double', optional: true },
  { name: 'person_name', type: 'text', optional: true, composed: true },
  { name: 'ip_address', type: 'text', optional: true, composed: true },
  { name: 'email', type: 'text', optional: true },
  { name: 'phone', type: 'text', optional: true, aliases: ['phone_number'] },
];
const [ID, BIRTH, DURATION, DOWNLOAD, UPLOAD, EMAIL] = [0, 2, 3, 4, 5, 9];

const RECORDS = {
  table: SESSIONS,
  fields: FIELDS,
  needed: ['unique_id', 'accessed_at', 'session_duration', 'consumed_traffic'],
  fillers: { email: 'unknown@example.com', phone: '000-000-0000' },
  ...ORDER,
} as const;
const NO_EMAIL = Buffer.from(RECORDS.fillers.email);
const LONGEST_SESSION = 2 ** 40;
const BAD_DURATION = { field: DURATION, fault: 'is below 0, or too long for a session. Correct it.' };

export async function mapSessions(input: MapInput, output: MapOutput, format: RecordFormat, settings: Settings) {
  const { dropped, durationUnit } = settings;
  const ids = new Identifiers('unique_id', output.rows);
  const masks = !dropped.has('masked_email');
  let close = () => {};
  const under: UnderHeader = (layout) => {
    close();
    const writer = new RecordWriter(RECORDS, layout, dropped, output, input.buckets);
    close = () => writer.close();
    const { total_bandwidth, birth_year, masked_email } = writer.columns;
    const [id, email] = [layout.cells[ID] ?? 0, layout.cells[EMAIL] ?? -1];
    return (record) => {
      const { numbers } = record;
      const { bytes, starts, ends } = record.cells;
      const seconds = (numbers[DURATION] as number) * durationUnit;
      if (!ids.accepts(record, id)) return record.reject('no_id', { field: ID, fault: NOT_AN_IDENTIFIER });
      if (seconds < 0 || seconds > LONGEST_SESSION) return record.reject('bad_number', BAD_DURATION);
      if (Math.abs(Math.round(seconds) - seconds) > 1e-6) output.rows.repair('rounded_duration');
      numbers[DURATION] = Math.round(seconds);
      total_bandwidth.add((numbers[DOWNLOAD] as number) + (numbers[UPLOAD] as number));
      birth_year.add(new Date((numbers[BIRTH] as number) * DAY_MS).getUTCFullYear());
      if (masks && (email < 0 || starts[email] === ends[email])) addMasked(masked_email, NO_EMAIL);
      else if (masks) addMasked(masked_email, bytes, starts[email], ends[email]);
      writer.add(record);
      output.rows.kept++;
    };
  };
  await ids.watch(input.chunks, (chunks) => readDelimited({ ...input, chunks }, output.rows, format, under));
  close();
}
