import type { MapInput, MapOutput } from '../../contracts/job.ts';
import { CellReader } from '../../formats/csv/cells.ts';
import { openCsv } from '../../formats/csv/reader.ts';
import type { CsvRecord } from '../../formats/csv/record.ts';
import type { Conventions } from '../../formats/text/conventions.ts';
import { quickDecimal } from '../../formats/text/quick-values.ts';
import { parseDecimal } from '../../formats/text/values.ts';
import { layoutOf, rateRow } from './layout.ts';
import { Outbox } from './outbox.ts';
import { isPosition, type Quake } from './quake.ts';

/** Emits the positions up to the quake, near or far: a later one elsewhere may undo an alert. */
export async function mapPositions(input: MapInput, output: MapOutput, quake: Quake, conventions: Conventions) {
  const { rows } = output;
  const file = await openCsv(input, rateRow);
  const layout = layoutOf(file.firstRows);
  const reader = new CellReader(file, { dates: [layout.time], numbers: [] }, conventions);
  const header = layout.header?.join();
  const outbox = new Outbox(output, input.buckets);
  let afterQuake = 0;

  /** Returns the reason to reject the record, if there is one. */
  function take(record: CsvRecord): string | undefined {
    if (record.broken) return 'unclosed_quote';
    if (!record.hasWidth(layout.width) && !(file.delimiter === ',' && rejoinTime(record, layout.time, layout.width))) {
      return 'column_count';
    }
    const { bytes, starts, ends } = record;
    const time = reader.time(record, layout.time);
    if (Number.isNaN(time)) return 'bad_time';
    const lat = degreesIn(record, layout.lat);
    const lon = degreesIn(record, layout.lon);
    if (!isPosition(lat, lon)) return 'bad_position';
    if (!isPhone(bytes, starts[layout.phone] ?? 0, ends[layout.phone] ?? 0)) return 'bad_phone';
    if (time > quake.time) {
      afterQuake++;
      return undefined;
    }
    rows.kept++;
    outbox.add(record, layout.phone, layout.cell, time, lat, lon);
    return undefined;
  }

  function reject(record: CsvRecord, reason: string): void {
    // Files that were joined together repeat their header.
    if (record.cells().join() !== header) rows.reject(reason, record.line, () => record.raw());
  }

  rows.lines = await file.read(layout.headerLine, (record) => {
    const reason = take(record);
    if (reason) reject(record, reason);
  });
  rows.skip('after_quake', afterQuake);
  outbox.flush();
}

function degreesIn(record: CsvRecord, cell: number): number {
  const degrees = quickDecimal(record.bytes, record.starts[cell] ?? 0, record.ends[cell] ?? 0);
  return Number.isNaN(degrees) ? parseDecimal(record.text(cell)) : degrees;
}

/** A spreadsheet saves a long number as 8.19012E+11, which is many phones at once and none to call. */
function isPhone(bytes: Uint8Array, start: number, end: number): boolean {
  return end > start && !(end - start > 4 && bytes[end - 4] === 0x45 && bytes[end - 3] === 0x2b);
}

/** With commas for delimiters and no quotes, `17:10:52,834` comes as two cells. Says whether it did, and mends it. */
function rejoinTime(record: CsvRecord, time: number, width: number): boolean {
  const { starts, ends } = record;
  if (record.count !== width + 1 || !/^\d{3}$/.test(record.text(time + 1))) return false;
  starts.copyWithin(time + 1, time + 2, record.count);
  ends.copyWithin(time, time + 1, record.count);
  record.count--;
  return true;
}
