import type { Headline, Json, ReduceOutput } from '../contracts/job.ts';
import type { Frame } from '../shapes/frame.ts';
import { latestBusyDay } from './busy-day.ts';

/** A headline of the rows of one day that are greatest `by` a column, for a table that counts `events`. */
export interface Busiest {
  title(day: string): string;
  columns: readonly string[];
  by: string;
  decimals: number;
}

type DayFacts = { day: string; events: number; top: Headline['rows'] };

const SHOWN = 8;

export function noteBusiest(
  output: ReduceOutput,
  day: string,
  rows: Frame,
  how: Busiest,
  shows = (_row: number) => true,
) {
  if (rows.length === 0) return;
  const [events, sizes] = rows.select(['events', how.by]) as [Float64Array, Float64Array];
  const top: number[] = [];
  let total = 0;
  for (let row = 0, least = 0; row < rows.length; row++) {
    total += events[row] as number;
    if ((sizes[row] as number) <= least || !shows(row)) continue;
    top.push(row);
    top.sort((a, b) => (sizes[b] as number) - (sizes[a] as number)).splice(SHOWN);
    least = sizes[top[SHOWN - 1] ?? -1] ?? 0;
  }
  const shown = (name: string, row: number) => {
    const cell = rows.cell(name, row);
    return typeof cell === 'number'
      ? Math.round(cell * 10 ** how.decimals) / 10 ** how.decimals
      : (cell?.slice(0, 12) ?? null);
  };
  output.note({
    day,
    events: total,
    top: top.map((row) => how.columns.map((name) => shown(name, row))),
  } satisfies DayFacts);
}

export function busiestHeadline(facts: readonly Json[], { title, columns }: Busiest): Headline | undefined {
  const chosen = latestBusyDay(facts as readonly DayFacts[]);
  return chosen?.top.length ? { title: title(chosen.day), columns, rows: chosen.top } : undefined;
}
