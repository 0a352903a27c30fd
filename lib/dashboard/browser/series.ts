import type { DayCoverage, PackedSeries } from '../page-data.ts';
import { decodeRows, type Rows } from '../row-codec.ts';

/** Day numbers, both included. */
export type Days = { first: number; last: number };

/** The rows of one key, such as a pair, or a sector in a state. */
export type Line = { a: string; b: string; start: number; end: number };

export interface Series {
  dataset: string;
  lines: Line[];
  rows: Rows;
  scale: number;
  isCut: boolean;
  eventsByDay: Map<number, number>;
  coverage: DayCoverage[];
}

/** `mean` is weighted by events, and the second mean both `byVolume` and `byEvents`. NaN where there is none. */
export type Totals = Record<'events' | 'volume' | 'mean' | 'byVolume' | 'byEvents', number>;

export async function unpackSeries(
  { dataset, from = '', keys, scale, isCut, rows: packed }: PackedSeries,
  coverage: DayCoverage[],
): Promise<Series> {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  const plain = await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).arrayBuffer();

  let count = 0;
  const lines = keys.map(([a, b, rows]) => {
    count += rows;
    return { a, b, start: count - rows, end: count };
  });
  const rows = decodeRows(new Uint8Array(plain), count);
  const eventsByDay = new Map<number, number>();
  for (let row = 0; row < count; row++) {
    const day = rows.day[row] ?? 0;
    eventsByDay.set(day, (eventsByDay.get(day) ?? 0) + (rows.events[row] ?? 0));
  }
  return { dataset, lines, rows, scale, isCut, eventsByDay, coverage: coverage.filter(({ day }) => day >= from) };
}

/** As the queries roll days up: by events or articles, never as a mean of means. */
export function totalsOf({ rows, scale }: Series, lines: readonly Line[], { first, last }: Days): Totals {
  let [events, volume, mean, byVolume, byEvents, ratedEvents] = [0, 0, 0, 0, 0, 0];
  for (const line of lines) {
    for (let row = firstRowFrom(rows.day, line, first); row < line.end && (rows.day[row] ?? 0) <= last; row++) {
      const rowEvents = rows.events[row] ?? 0;
      const rowVolume = rows.volume[row] ?? 0;
      const second = rows.second[row] ?? Number.NaN;
      events += rowEvents;
      volume += rowVolume;
      mean += rowEvents * (rows.mean[row] ?? 0);
      if (Number.isNaN(second)) continue;
      byVolume += rowVolume * second;
      byEvents += rowEvents * second;
      ratedEvents += rowEvents;
    }
  }
  return {
    events,
    volume,
    mean: mean / events / scale,
    byVolume: byVolume / volume / scale,
    byEvents: byEvents / ratedEvents / scale,
  };
}

/** Adds up the events of many lines once, and gives their sum for any days. Quicker than `totalsOf` for each period. */
export function eventCounter({ rows }: Series, lines: readonly Line[], span: Days): (days: Days) => number {
  const byDay = new Float64Array(span.last - span.first + 1);
  for (const line of lines) {
    for (let row = firstRowFrom(rows.day, line, span.first); row < line.end; row++) {
      const at = (rows.day[row] ?? 0) - span.first;
      if (at >= byDay.length) break;
      byDay[at] = (byDay[at] ?? 0) + (rows.events[row] ?? 0);
    }
  }
  return ({ first, last }) =>
    byDay.subarray(first - span.first, last - span.first + 1).reduce((sum, events) => sum + events, 0);
}

/** The text to show for a key that has no rows. */
export const absence = ({ isCut }: Series): string => (isCut ? 'No events, or too few to fit this page' : 'No events');

function firstRowFrom(days: Float64Array, line: Line, first: number): number {
  let { start, end } = line;
  while (start < end) {
    const middle = (start + end) >> 1;
    if ((days[middle] ?? 0) < first) start = middle + 1;
    else end = middle;
  }
  return start;
}
