import type { Slot } from '../contracts/files.ts';
import { isDay, spanOf } from '../formats/text/day.ts';

export type Edition = 'GDELT 1.0' | 'GDELT 2.0';

export const SLOTS_A_DAY = 96;

/** What follows the kind is free, since browsers and people add to it: `20241022130000.export (1).tsv.gz`. */
const SLOT_NAME =
  /^(\d{4})(\d\d)(\d\d)((?:[01]\d|2[0-3])[0-5]\d[0-5]\d)?[._ -](translation[._ -])?(export|mentions|gkg|gkgcounts)(?![a-z])/;

/** GDELT 1.0 has a file for each year to 2005, and then for each month to March 2013. */
const PERIOD = /^(?:(1979|19[89]\d|200[0-5])|(20(?:0[6-9]|1[0-2]))(0[1-9]|1[0-2])|(2013)(0[1-3]))$/;

/** Checking a day is most of the cost of a name, and hundreds of names in a row have the same one. */
let checkedDay = '';

/** The slot and edition that a file's base name gives, in any letter case. */
export function parseName(baseName: string): { slot: Slot; edition: Edition } | undefined {
  const [, year, month, date, time = '', translation, kind] = SLOT_NAME.exec(baseName.toLowerCase()) ?? [];
  const day = `${year}-${month}-${date}`;
  if (!kind || (day !== checkedDay && !isDay(day))) return undefined;
  checkedDay = day;
  const id = `${year}${month}${date}${time}.${translation ? 'translation.' : ''}${kind}`;
  const slot = { id, day, feed: translation ? 'translation' : 'english', kind, perDay: time ? SLOTS_A_DAY : 1 };
  return { slot, edition: time ? 'GDELT 2.0' : 'GDELT 1.0' };
}

/** The slot of a year or month file of GDELT 1.0, whose name without its ending is `1979` or `200601`. */
export function periodSlot(stem: string): Slot | undefined {
  const span = spanOf(PERIOD.exec(stem)?.slice(1).filter(Boolean).join('-') ?? '');
  if (!span) return undefined;
  const id = `${[span.first, span.last].map((day) => day.replaceAll('-', '')).join('-')}.export`;
  return { id, day: span.first, lastDay: span.last, feed: 'english', kind: 'export', perDay: 1 };
}
