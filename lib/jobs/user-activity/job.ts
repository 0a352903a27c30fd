import {
  addDays,
  CONVENTION_FLAGS,
  choiceOf,
  conventionsOf,
  DroppedColumns,
  findDelimitedStart,
  type Headline,
  identifyText,
  type Job,
  type JobOptions,
  lendTables,
  spanOf,
  UsageError,
} from '../../api.ts';
import { FIELDS, mapSessions } from './map.ts';
import { writeSessions, writeTotals } from './reduce.ts';
import { SESSIONS, type Settings, TOTALS } from './tables.ts';

const job: Job = {
  name: 'user-activity',
  summary: 'daily exports of user sessions: cleaned, without duplicates, and summed',
  mode: 'snapshot',
  flags: [
    { name: 'day', value: 'DAY', help: 'read the files named for the two days before, and publish under dt=DAY' },
    { name: 'duration-unit', value: 'seconds|minutes', help: 'the unit of session_duration (default: seconds)' },
    { name: 'min-minutes', value: 'N', help: 'filtered keeps sessions longer than this (default: 30)' },
    { name: 'year', value: 'YEAR', help: 'filtered keeps sessions of this year alone' },
    { name: 'drop', value: 'COLUMNS', help: 'columns to leave out of every table: email,iban', list: true },
    ...CONVENTION_FLAGS,
  ],
  configure(options) {
    const day = options.day === undefined ? undefined : dayOf(options.day);
    const dropped = new DroppedColumns(options.drop, FIELDS);
    const settings: Settings = {
      year: numberOf(options, 'year', /^[1-9]\d{3}$/, 'four digits: --year 2024'),
      minMinutes: numberOf(options, 'min-minutes', /^\d+(?:\.\d+)?$/, 'a number from 0 up: --min-minutes 30') ?? 30,
      durationUnit: choiceOf(options, 'duration-unit', ['seconds', 'minutes']) === 'minutes' ? 60 : 1,
      dropped,
      totals: TOTALS.filter(({ layout }) => !layout.key.some((name) => dropped.has(name))),
    };
    const withheldBy = dropped.isEmpty ? undefined : '--drop';
    const format = { fields: FIELDS, conventions: conventionsOf(options), withheldBy };
    return {
      day,
      tables: settings.totals.map(({ table }) => dropped.from(table)),
      erasesEarlier: !dropped.isEmpty,
      wanted: day && `a file named for ${addDays(day, -2)} or ${addDays(day, -1)}, the two days before ${day}`,
      bytesPerBucket: 16 * 2 ** 20,
      identify: (name, named) => (!day || isForDaysBefore(name, day) ? identifyText(name, named) : undefined),
      findRecordStart: (head, window) => findDelimitedStart(head, window, format),
      map: (input, output) => mapSessions(input, output, format, settings),
      reduce: (input, output) =>
        input.round === 0
          ? SESSIONS.lend(input, output, (sessions) => writeSessions(sessions, output, input.buckets, settings))
          : lendTables(TOTALS, input, output, (frames) => writeTotals(frames, output, settings)),
      headline: ([days]) => days as Headline | undefined,
    };
  },
};

export default job;

function dayOf(typed: string): string {
  const span = spanOf(typed);
  if (span && span.first === span.last) return span.first;
  throw new UsageError(`--day cannot be "${typed}". Type one day: --day 2024-09-17`);
}

function numberOf(options: JobOptions, flag: string, form: RegExp, advice: string): number | undefined {
  const typed = options[flag];
  if (typed === undefined) return undefined;
  if (form.test(typed.trim())) return Number(typed);
  throw new UsageError(`--${flag} cannot be "${typed}". Type ${advice}`);
}

function isForDaysBefore(name: string, day: string): boolean {
  const named = /(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)/.exec(name)?.slice(1).join('-');
  return named === addDays(day, -1) || named === addDays(day, -2);
}
