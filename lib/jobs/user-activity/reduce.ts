import type { Headline, ReduceInput, ReduceOutput } from '../../contracts/job.ts';
import type { TextSlices } from '../../contracts/table.ts';
import { DAY_MS, dayText } from '../../formats/text/day.ts';
import type { Frame } from '../../shapes/frame.ts';
import { collectTables } from '../../shapes/shape.ts';
import type { Totals } from '../../shapes/totals.ts';
import { withPublishedNames } from './columns.ts';
import type { Dropped } from './drop.ts';
import type { Settings } from './settings.ts';
import { ADDRESSES, DAYS, PEOPLE, SESSIONS } from './tables.ts';

const DAYS_SHOWN = 7;
const LEVELS = Buffer.from('less_active moderate');
const [LESS_ACTIVE, ACTIVE, MODERATE] = [
  [0, 11],
  [5, 11],
  [12, 20],
] as const;

/** Writes one bucket's part of `cleaned` and `filtered`, and passes their totals on to the next round. */
export async function writeSessions(input: ReduceInput, output: ReduceOutput, settings: Settings): Promise<void> {
  const { dropped, minMinutes, year } = settings;
  const sessions = await SESSIONS.collect(input, output);
  const [times, durations] = [sessions.column('accessed_at'), sessions.column('session_duration')];
  const [from, until] = year ? [Date.UTC(year, 0), Date.UTC(year + 1, 0)] : [-Infinity, Infinity];
  const { frame: cleaned, columns } = withPublishedNames(
    sessions.with('activity_level', 'text', levelsOf(durations)),
    dropped,
  );
  dropped.check(columns.map(({ name }) => name));
  const filtered = cleaned.filter(
    (row) => (durations[row] ?? 0) / 60 > minMinutes && (times[row] ?? 0) >= from && (times[row] ?? 0) < until,
  );
  cleaned.writeTo(output, dropped.from({ name: 'cleaned', columns }));
  filtered.writeTo(output, dropped.from({ name: 'filtered', columns }));

  function addUp(totals: Totals, rows: Frame): void {
    if (!dropped.totals().some(({ name }) => name === totals.table.name)) return;
    const writer = totals.writer(output, input.buckets);
    writer.add(rows);
    writer.close();
  }
  addUp(PEOPLE, filtered);
  addUp(ADDRESSES, cleaned);
  addUp(
    DAYS,
    cleaned.with('day', 'date', (row) => Math.floor((times[row] ?? 0) / DAY_MS)),
  );
}

export async function writeTotals(input: ReduceInput, output: ReduceOutput, { dropped }: Settings): Promise<void> {
  const shapes = [PEOPLE, ADDRESSES, DAYS] as const;
  const frames = await collectTables(shapes, input, output);
  for (const [at, { table }] of shapes.entries())
    if (frames[at]?.length) frames[at].writeTo(output, dropped.from(table));
  if (frames[2].length > 0 && !dropped.has('accessed_at')) output.note({ ...headlineOf(frames[2], dropped) });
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
