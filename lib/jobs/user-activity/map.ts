import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { readDelimited, type UnderHeader } from '../../formats/records/delimited.ts';
import type { DelimitedRecord, Field, Layout, RecordFormat } from '../../formats/records/format.ts';
import { Identifiers, NOT_AN_IDENTIFIER } from '../../formats/records/identifiers.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import type { TextColumn } from '../../shapes/columns.ts';
import { otherColumns } from './columns.ts';
import { addMasked } from './mask.ts';
import type { Settings } from './settings.ts';
import { SESSIONS } from './tables.ts';

const FIELDS: Field[] = [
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
const [TIME, BIRTH, DURATION, DOWNLOAD, UPLOAD, TRAFFIC] = [1, 2, 3, 4, 5, 6];

const FILLERS = new Map([
  ['email', Buffer.from('unknown@example.com')],
  ['phone', Buffer.from('000-000-0000')],
]);
const NOTHING = Buffer.alloc(0);
const LONGEST_SESSION = 2 ** 40;
const BAD_DURATION = { field: DURATION, fault: 'is below 0, or too long for a session. Correct it.' };

export function formatOf({ conventions, dropped }: Settings): RecordFormat {
  return { fields: FIELDS, conventions, withheldBy: dropped.typed.length > 0 ? '--drop' : undefined };
}

export async function mapSessions(input: MapInput, output: MapOutput, settings: Settings): Promise<void> {
  let section: ReturnType<typeof cleanerFor> | undefined;
  const ids = new Identifiers('unique_id', output.rows);
  const under: UnderHeader = (layout) => {
    const absent = FIELDS.filter((_, field) => layout.cells[field] === -1).map(({ name }) => name);
    if (absent.length > 0) {
      const message = `lacks ${absent.join(', ')}, which its rows were read without. If it has another name there, rename it.`;
      output.rows.warn('absent_column', message);
    }
    section?.writer.close();
    section = cleanerFor(layout, ids, input.buckets, output, settings);
    return section.clean;
  };
  await ids.watch(input.chunks, (chunks) =>
    readDelimited({ ...input, chunks }, output.rows, formatOf(settings), under),
  );
  section?.writer.close();
}

/** Cleans the rows under one header. A dropped value is stored only if the reducers need it. */
function cleanerFor(layout: Layout, ids: Identifiers, buckets: number, output: MapOutput, settings: Settings) {
  const { dropped, durationUnit } = settings;
  const others = otherColumns(layout, dropped);
  const otherNames = others.map(({ name }) => name);
  const writer = SESSIONS.writer(output, buckets, otherNames);
  const to = writer.columns;
  const [id = 0] = layout.cells;
  const fields = FIELDS.map(({ name, type }, field) => ({ name, type, field, cell: layout.cells[field] ?? -1 }));
  const kept = fields.filter(({ name }) => name === 'unique_id' || !dropped.has(name, otherNames));
  const texts = [...kept.filter(({ type }) => type === 'text'), ...others.filter(({ isDropped }) => !isDropped)].map(
    ({ name, cell }) => ({ column: to[name as 'email'] as TextColumn, cell, filler: FILLERS.get(name) ?? NOTHING }),
  );
  const numbers = kept
    .filter(({ field }) => [BIRTH, DOWNLOAD, UPLOAD].includes(field))
    .map(({ name, field }) => ({ column: to[name as 'birth_date'], field }));
  const email = dropped.has('masked_email') ? undefined : fields.find(({ name }) => name === 'email')?.cell;

  function clean(record: DelimitedRecord): void {
    const value = (field: number) => record.numbers[field] ?? Number.NaN;
    const { bytes, starts, ends } = record.cells;
    if (!ids.accepts(record, id)) {
      record.reject('no_id', { field: 0, fault: NOT_AN_IDENTIFIER });
      return;
    }
    const seconds = value(DURATION) * durationUnit;
    if (seconds < 0 || seconds > LONGEST_SESSION) {
      record.reject('bad_number', BAD_DURATION);
      return;
    }
    if (Math.abs(Math.round(seconds) - seconds) > 1e-6) output.rows.repair('rounded_duration');
    to.session_duration.add(Math.round(seconds));
    to.accessed_at.add(value(TIME));
    to.consumed_traffic.add(value(TRAFFIC));
    to.total_bandwidth.add(value(DOWNLOAD) + value(UPLOAD));
    to.birth_year.add(new Date(value(BIRTH) * DAY_MS).getUTCFullYear());
    for (const { column, field } of numbers) column.add(value(field));
    for (const { column, cell, filler } of texts) {
      if (cell < 0 || starts[cell] === ends[cell]) column.add(filler);
      else column.add(bytes, starts[cell], ends[cell]);
    }
    if (email !== undefined) {
      if (email < 0 || starts[email] === ends[email]) addMasked(to.masked_email, FILLERS.get('email') ?? NOTHING);
      else addMasked(to.masked_email, bytes, starts[email], ends[email]);
    }
    writer.endRow();
    output.rows.kept++;
  }
  return { writer, clean };
}
