import { UsageError } from '../../contracts/errors.ts';
import type { JobOptions } from '../../contracts/job.ts';
import { columnKey } from '../../formats/csv/header.ts';
import { type Conventions, choiceOf, conventionsOf } from '../../formats/text/conventions.ts';
import { spanOf } from '../../formats/text/day.ts';

export interface Settings {
  day?: string;
  /** Seconds in one unit of the files' `session_duration`. */
  durationUnit: number;
  minMinutes: number;
  year?: number;
  /** The columns to leave out, as typed, by their keys. */
  drop: ReadonlyMap<string, string>;
  conventions: Conventions;
}

export function settingsOf(options: JobOptions): Settings {
  const { day, year, 'min-minutes': minMinutes = '30', drop = '' } = options;
  const span = day === undefined ? undefined : spanOf(day);
  if (day !== undefined && (!span || span.first !== span.last)) {
    throw new UsageError(`--day cannot be "${day}". Type one day: --day 2024-09-17`);
  }
  if (year !== undefined && !/^[1-9]\d{3}$/.test(year.trim())) {
    throw new UsageError(`--year cannot be "${year}". Type four digits: --year 2024`);
  }
  if (!/^\d+(?:\.\d+)?$/.test(minMinutes.trim())) {
    throw new UsageError(`--min-minutes cannot be "${minMinutes}". Type a number from 0 up: --min-minutes 30`);
  }
  const dropped = drop.split(',').map((name) => [columnKey(name), name.trim()] as const);
  return {
    day: span?.first,
    durationUnit: choiceOf(options, 'duration-unit', ['seconds', 'minutes']) === 'minutes' ? 60 : 1,
    minMinutes: Number(minMinutes),
    year: year === undefined ? undefined : Number(year),
    drop: new Map(dropped.filter(([key]) => key !== '')),
    conventions: conventionsOf(options),
  };
}

export function isDropped({ drop }: Settings, column: string): boolean {
  return drop.has(columnKey(column));
}
