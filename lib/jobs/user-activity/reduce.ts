import type { ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import type { Column, TextSlices } from '../../contracts/table.ts';
import { DAY_MS } from '../../formats/text/day.ts';
import { NUMBERS } from './layout.ts';
import { latestSessions, type Sessions } from './sessions.ts';
import type { Settings } from './settings.ts';
import { checkDropped, sessionColumns, writeKept } from './tables.ts';
import { Totals } from './totals.ts';

const LEVELS = Buffer.from('active moderate less_active');
const rangeOf = (level: string) => ({ start: LEVELS.indexOf(level), end: LEVELS.indexOf(level) + level.length });
const [ACTIVE, MODERATE, LESS_ACTIVE] = [rangeOf('active'), rangeOf('moderate'), rangeOf('less_active')];

/** Writes one bucket's part of `cleaned` and `filtered`, and emits its sums for the other tables. */
export async function writeSessions(input: ReduceInput, output: ReduceOutput, settings: Settings): Promise<void> {
  const { found, duplicates, batches } = await latestSessions(input.blocks);
  checkDropped(settings, found);
  output.skip('duplicate', duplicates);
  const columns = sessionColumns(found);
  const totals = new Totals();
  for (const sessions of batches()) {
    const cleaned = columns.map(({ name }) => columnOf(sessions, name));
    const filtered = filteredRows(sessions, settings);
    writeKept(output, settings, { name: 'cleaned', columns }, cleaned);
    writeKept(
      output,
      settings,
      { name: 'filtered', columns },
      cleaned.map((column) => someRows(column, filtered)),
    );
    totals.add(sessions, filtered);
  }
  totals.emit(output, input.buckets, settings);
}

function columnOf(sessions: Sessions, name: string): Float64Array | TextSlices {
  if (name === 'total_bandwidth') {
    const uploads = sessions.numbers('upload_speed');
    return sessions.numbers('download_speed').map((download, row) => download + (uploads[row] ?? Number.NaN));
  }
  if (name === 'birth_year')
    return sessions.numbers('birth_date').map((day) => new Date(day * DAY_MS).getUTCFullYear());
  if (name === 'activity_level') return levelsOf(sessions.numbers('session_duration'));
  return NUMBERS.includes(name) ? sessions.numbers(name) : sessions.text(name);
}

function levelsOf(durations: Float64Array): TextSlices {
  const [starts, ends] = [new Uint32Array(durations.length), new Uint32Array(durations.length)];
  for (let row = 0; row < durations.length; row++) {
    const minutes = (durations[row] ?? 0) / 60;
    const level = minutes > 120 ? ACTIVE : minutes >= 30 ? MODERATE : LESS_ACTIVE;
    starts[row] = level.start;
    ends[row] = level.end;
  }
  return { bytes: LEVELS, starts, ends };
}

function filteredRows(sessions: Sessions, { minMinutes, year }: Settings): Uint32Array {
  const [times, durations] = [sessions.numbers('accessed_at'), sessions.numbers('session_duration')];
  const [from, until] = year ? [Date.UTC(year, 0), Date.UTC(year + 1, 0)] : [-Infinity, Infinity];
  const rows = new Uint32Array(times.length);
  let count = 0;
  for (let row = 0; row < times.length; row++) {
    const time = times[row] ?? 0;
    if ((durations[row] ?? 0) / 60 > minMinutes && time >= from && time < until) rows[count++] = row;
  }
  return rows.subarray(0, count);
}

function someRows(column: Float64Array | TextSlices, rows: Uint32Array): Column {
  if (column instanceof Float64Array) return gather(column, rows, new Float64Array(rows.length));
  const some = (offsets: Uint32Array) => gather(offsets, rows, new Uint32Array(rows.length));
  return { bytes: column.bytes, starts: some(column.starts), ends: some(column.ends) };
}

function gather<Values extends Float64Array | Uint32Array>(from: Values, rows: Uint32Array, to: Values): Values {
  for (let row = 0; row < rows.length; row++) to[row] = from[rows[row] ?? 0] ?? 0;
  return to;
}
