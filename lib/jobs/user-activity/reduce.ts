import { DAY_MS, dayText, type Frame, type Headline, type ReduceOutput, withPublishedNames } from '../../api.ts';
import { DAYS, ORDER, PEOPLE, type Settings, TOTALS } from './tables.ts';

const OWN_NAMES = [ORDER.usual, ORDER.added, PEOPLE.table.columns, DAYS.table.columns].flat().map(({ name }) => name);
const DAYS_SHOWN = 7;

/** Writes one bucket's part of `cleaned` and `filtered`, and passes their totals on to the next round. */
export function writeSessions(sessions: Frame, output: ReduceOutput, buckets: number, settings: Settings): void {
  const { dropped, minMinutes, year, totals } = settings;
  const { frame, columns } = withPublishedNames(sessions, ORDER, dropped);
  dropped.check(columns, OWN_NAMES);
  const [times, durations] = frame.select(['accessed_at', 'session_duration']) as [Float64Array, Float64Array];
  const minutes = (row: number) => (durations[row] as number) / 60;
  const [from, until] = year ? [Date.UTC(year, 0), Date.UTC(year + 1, 0)] : [-Infinity, Infinity];
  const isInYear = (row: number) => (times[row] as number) >= from && (times[row] as number) < until;

  const level = (row: number) => (minutes(row) > 120 ? 2 : minutes(row) >= 30 ? 1 : 0);
  const cleaned = frame.withLabels('activity_level', ['less_active', 'moderate', 'active'], level);
  const filtered = cleaned.filter((row) => minutes(row) > minMinutes && isInYear(row));
  cleaned.writeTo(output, dropped.from({ name: 'cleaned', columns }));
  filtered.writeTo(output, dropped.from({ name: 'filtered', columns }));
  const dated = cleaned.with('day', 'date', (row) => Math.floor((times[row] as number) / DAY_MS));
  for (const table of totals) {
    const writer = table.writer(output, buckets);
    writer.add(table === PEOPLE ? (filtered as Frame) : dated);
    writer.close();
  }
}

export function writeTotals(frames: readonly Frame[], output: ReduceOutput, { dropped }: Settings): void {
  for (const [at, totals] of TOTALS.entries()) {
    const [frame, table] = [frames[at], dropped.from(totals.table)];
    if (!frame?.length) continue;
    frame.writeTo(output, table);
    if (totals !== DAYS || dropped.has('accessed_at')) continue;
    const shown = table.columns.filter(({ name }) => !(name.endsWith('duration') && dropped.has('session_duration')));
    output.note({
      ...headlineOf(
        frame,
        shown.map(({ name }) => name),
      ),
    });
  }
}

function headlineOf(days: Frame, columns: string[]): Headline {
  const last = days.slice(Math.max(0, days.length - DAYS_SHOWN));
  const which = last.length < days.length ? `on the last ${DAYS_SHOWN} of ${days.length} days` : 'by day';
  const rows = Array.from({ length: last.length }, (_, row) =>
    columns.map((name) => (name === 'day' ? dayText : Math.round)(Number(last.cell(name, row)))),
  );
  return { title: `Sessions ${which}, with durations in seconds`, columns, rows };
}
