import type { Headline, Job } from '../../contracts/job.ts';
import { findDelimitedStart } from '../../formats/records/delimited.ts';
import { CONVENTION_FLAGS } from '../../formats/text/conventions.ts';
import { addDays } from '../../formats/text/day.ts';
import { identifyText } from '../../intake/data-files.ts';
import { formatOf, mapSessions } from './map.ts';
import { reduceSessions } from './reduce.ts';
import { settingsOf } from './settings.ts';
import { BY_DAY, BY_IP, GROUPED } from './tables.ts';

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
    const settings = settingsOf(options);
    const { day, dropped } = settings;
    return {
      day,
      tables: [GROUPED, BY_IP, BY_DAY].filter((table) => !dropped.hasKeyOf(table)).map((table) => dropped.from(table)),
      erasesEarlier: dropped.typed.length > 0,
      wanted: day && `a file named for ${addDays(day, -2)} or ${addDays(day, -1)}, the two days before ${day}`,
      bytesPerBucket: 32 * 2 ** 20,
      identify: (name, named) => (!day || isForDaysBefore(name, day) ? identifyText(name, named) : undefined),
      findRecordStart: (head, window) => findDelimitedStart(head, window, formatOf(settings)),
      map: (input, output) => mapSessions(input, output, settings),
      reduce: (input, output) => reduceSessions(input, output, settings),
      headline: ([days]) => days as Headline | undefined,
    };
  },
};

export default job;

function isForDaysBefore(name: string, day: string): boolean {
  const named = /(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)/.exec(name)?.slice(1).join('-');
  return named === addDays(day, -1) || named === addDays(day, -2);
}
