import type { Headline, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import type { TextSlices } from '../../contracts/table.ts';
import { sortedRows } from '../../formats/columns/kernel.ts';
import { DAY_MS, dayText } from '../../formats/text/day.ts';
import type { Frame } from '../../shapes/frame.ts';
import { RowBuffer } from '../../shapes/row-buffer.ts';
import { lendTables } from '../../shapes/shape.ts';
import type { Totals } from '../../shapes/totals.ts';
import { withPublishedNames } from './columns.ts';
import type { Dropped } from './drop.ts';
import type { Settings } from './settings.ts';
import { ADDRESSES, DAYS, PEOPLE, SESSIONS } from './tables.ts';

const TOTALS: readonly [Totals, Totals, Totals] = [PEOPLE, ADDRESSES, DAYS];
/** Few enough rows to stay in the processor's cache while they go to five tables. */
const BATCH_ROWS = 1024;
const DAYS_SHOWN = 7;
const LEVELS = Buffer.from('less_active moderate');
const [LESS_ACTIVE, ACTIVE, MODERATE] = [
  [0, 11],
  [5, 11],
  [12, 20],
] as const;

export function reduceSessions(input: ReduceInput, output: ReduceOutput, settings: Settings): Promise<void> {
  if (input.round > 0) return lendTables(TOTALS, input, output, (frames) => writeTotals(frames, output, settings));
  return SESSIONS.lend(input, output, (sessions) => writeSessions(sessions, output, input.buckets, settings));
}

/** Writes one bucket's part of `cleaned` and `filtered`, and passes their totals on to the next round. */
function writeSessions(sessions: Frame, output: ReduceOutput, buckets: number, settings: Settings): void {
  const { dropped } = settings;
  // Copying whole columns into order costs less than fetching scattered cells for each table.
  const sorted = new RowBuffer(sessions.fields);
  sorted.append(sessions, sortedRows([sessions.column('unique_id')], sessions.length));
  const { frame, columns } = withPublishedNames(sorted.frame(), dropped);
  dropped.check(columns.map(({ name }) => name));
  const [CLEANED, FILTERED] = [dropped.from({ name: 'cleaned', columns }), dropped.from({ name: 'filtered', columns })];
  const [people, addresses, days] = TOTALS.map((totals) =>
    dropped.hasKeyOf(totals.table) ? undefined : totals.writer(output, buckets),
  );
  for (let first = 0; first === 0 || first < frame.length; first += BATCH_ROWS) {
    const batch = frame.slice(first, Math.min(first + BATCH_ROWS, frame.length));
    const [times, durations] = batch.select(['accessed_at', 'session_duration']) as [Float64Array, Float64Array];
    const cleaned = batch.with('activity_level', 'text', levelsOf(durations));
    const filtered = cleaned.filter(passes(times, durations, settings));
    cleaned.writeTo(output, CLEANED);
    filtered.writeTo(output, FILTERED);
    people?.add(filtered);
    addresses?.add(cleaned);
    days?.add(cleaned.with('day', 'date', (row) => Math.floor((times[row] ?? 0) / DAY_MS)));
  }
  for (const writer of [people, addresses, days]) writer?.close();
  sorted.release();
}

function writeTotals(frames: readonly [Frame, Frame, Frame], output: ReduceOutput, { dropped }: Settings): void {
  for (const [at, { table }] of TOTALS.entries())
    if (frames[at]?.length) frames[at].writeTo(output, dropped.from(table));
  if (frames[2].length > 0 && !dropped.has('accessed_at')) output.note({ ...headlineOf(frames[2], dropped) });
}

function passes(times: Float64Array, durations: Float64Array, { minMinutes, year }: Settings) {
  const [from, until] = year ? [Date.UTC(year, 0), Date.UTC(year + 1, 0)] : [-Infinity, Infinity];
  return (row: number) =>
    (durations[row] ?? 0) / 60 > minMinutes && (times[row] ?? 0) >= from && (times[row] ?? 0) < until;
}

function levelsOf(durations: Float64Array): TextSlices {
  const [starts, ends] = [new Uint32Array(durations.length), new Uint32Array(durations.length)];
  durations.forEach((seconds, row) => {
    const level = seconds > 120 * 60 ? ACTIVE : seconds >= 30 * 60 ? MODERATE : LESS_ACTIVE;
    starts[row] = level[0];
    ends[row] = level[1];
  });
  return { bytes: LEVELS, starts, ends };
}

function headlineOf(days: Frame, dropped: Dropped): Headline {
  const isShown = (name: string) => !(name.endsWith('duration') && dropped.has('session_duration'));
  const columns = dropped
    .from(DAYS.table)
    .columns.map(({ name }) => name)
    .filter(isShown);
  const last = days.slice(Math.max(0, days.length - DAYS_SHOWN), days.length);
  const which = last.length < days.length ? `on the last ${DAYS_SHOWN} of ${days.length} days` : 'by day';
  return {
    title: `Sessions ${which}, with durations in seconds`,
    columns,
    rows: Array.from({ length: last.length }, (_, row) =>
      columns.map((name) => (name === 'day' ? dayText : Math.round)(Number(last.cell(name, row)))),
    ),
  };
}
