import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { CellReader } from '../../formats/csv/cells.ts';
import { openCsv } from '../../formats/csv/reader.ts';
import type { CsvRecord } from '../../formats/csv/record.ts';
import { isMissing } from '../../formats/text/values.ts';
import { bucketOf } from '../../shapes/key-table.ts';
import { PackedRows } from '../../shapes/packed-rows.ts';
import { type BlockColumns, fillerOf, type Layout, layoutOf, NUMBERS, rateRow } from './layout.ts';
import { addMasked } from './mask.ts';
import { isDropped, type Settings } from './settings.ts';

const BYTES_HELD = 16 * 2 ** 20;
const LONGEST_SESSION = 2 ** 40;

type Fault = { reason: string; column?: string };

/** Cleans each row, and sends it to the hash bucket of its `unique_id`. */
export async function mapSessions(input: MapInput, output: MapOutput, settings: Settings): Promise<void> {
  const { rows } = output;
  const file = await openCsv(input, rateRow);
  const layout = layoutOf(file, settings);
  const { header } = layout;
  const [id = 0, email = 0] = ['unique_id', 'email'].map(header.positionOf);
  const typed = NUMBERS.map(header.positionOf);
  const secret = NUMBERS.filter((name) => isDropped(settings, name)).map(header.positionOf);
  const reader = new CellReader(
    file,
    { dates: typed.slice(0, 2), numbers: typed.slice(2), secret },
    settings.conventions,
  );
  const parts = Array.from({ length: input.buckets }, () => new PackedRows());
  const values = new Float64Array(NUMBERS.length);
  let held = 0;

  /** Every bucket gets a block, with rows or without, so that all parts of a table have this file's columns. */
  function flush(): void {
    const columns = JSON.stringify({ found: layout.found, texts: layout.texts } satisfies BlockColumns);
    for (const [bucket, part] of parts.entries()) output.emit(String(bucket), part.pack(columns));
    held = 0;
  }

  /** Fills `values`, in the order of NUMBERS. */
  function readValues(record: CsvRecord): Fault | undefined {
    if (record.broken) return { reason: 'unclosed_quote' };
    if (!record.hasWidth(header.names.length)) return { reason: 'column_count' };
    if (record.starts[id] === record.ends[id]) return { reason: 'no_id', column: 'unique_id' };
    for (let field = 0; field < typed.length; field++) {
      const cell = typed[field] ?? 0;
      const value =
        field > 1 ? reader.number(record, cell) : field ? reader.date(record, cell) : reader.time(record, cell);
      values[field] = value;
      if (Number.isNaN(value) && (field === 0 || field === 2 || !isMissing(record.text(cell)))) {
        return { reason: field > 1 ? 'bad_number' : 'bad_date', column: NUMBERS[field] };
      }
    }
    const seconds = (values[2] ?? 0) * settings.durationUnit;
    if (seconds < 0 || seconds > LONGEST_SESSION) return { reason: 'bad_number', column: 'session_duration' };
    values[2] = Math.round(seconds);
    if (Math.abs(values[2] - seconds) > 1e-6) rows.repair('rounded_duration');
    return undefined;
  }

  function reject(record: CsvRecord, { reason, column }: Fault): void {
    if (header.isRepeatedBy(record.cells())) return;
    // In a broken row any cell may hold what was meant for a dropped column.
    const withheld = `(not shown because of --drop${column ? `; see its ${column}` : ''})`;
    rows.reject(reason, record.line, () => (settings.drop.size > 0 ? withheld : record.raw()));
  }

  rows.lines = await file.read(header.line, (record) => {
    const fault = readValues(record);
    if (fault) return reject(record, fault);
    const part = parts[bucketOf(record.bytes, record.starts[id] ?? 0, record.ends[id] ?? 0, input.buckets)];
    if (part) addRow(part, record, values, layout, email);
    rows.kept++;
    held += record.reach + 8 * record.count;
    if (held >= BYTES_HELD) flush();
  });
  if (header.line > 0) flush();
}

function addRow(part: PackedRows, record: CsvRecord, values: Float64Array, { sources }: Layout, email: number): void {
  const { bytes, starts, ends } = record;
  for (let field = 0; field < values.length; field++) part.addNumber(values[field] ?? Number.NaN);
  for (const { position, filler } of sources) {
    if (filler && starts[position] === ends[position]) part.addCell(filler);
    else part.addCell(bytes, starts[position], ends[position]);
  }
  const filler = starts[email] === ends[email] ? fillerOf('email') : undefined;
  if (filler) addMasked(part, filler, 0, filler.length);
  else addMasked(part, bytes, starts[email] ?? 0, ends[email] ?? 0);
}
