import { UsageError } from '../../contracts/errors.ts';
import type { JobOptions } from '../../contracts/job.ts';
import { type Conventions, choiceOf, conventionsOf } from '../../formats/text/conventions.ts';
import { spanOf } from '../../formats/text/day.ts';
import { Dropped } from './drop.ts';

export interface Settings {
  day?: string;
  /** Seconds in one unit of the files' `session_duration`. */
  durationUnit: number;
  minMinutes: number;
  year?: number;
  dropped: Dropped;
  conventions: Conventions;
}

export function settingsOf(options: JobOptions): Settings {
  const { day, year, 'min-minutes': minMinutes = '30' } = options;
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
  return {
    day: span?.first,
    durationUnit: choiceOf(options, 'duration-unit', ['seconds', 'minutes']) === 'minutes' ? 60 : 1,
    minMinutes: Number(minMinutes),
    year: year === undefined ? undefined : Number(year),
    dropped: new Dropped(options.drop),
    conventions: conventionsOf(options),
  };
}
