/** Checks the entries that a job's `map` gives, and adds them to a table. */
import { inspect } from 'node:util';
import { DAY_MS, dayNumber, isDay } from '../formats/text/day.ts';
import { composed } from '../formats/text/decode.ts';
import type { GrowingColumn } from '../shapes/columns.ts';
import { LeftOut } from './definition.ts';
import { remembering } from './remembering.ts';
import type { EntryField } from './table.ts';

/** An entry that does not fit the table. The message continues "The map gave", and ends with what to change. */
export class WrongEntry extends Error {}

type Entry = Readonly<Record<string, unknown>>;

/** What a conversion gives for a value of another type, and for null. */
const NONE = Number.NaN;
const [FIRST_DAY, LAST_DAY] = [dayNumber('1000-01-01'), dayNumber('9999-12-31')];

const dayOfText = remembering((text: string) => (isDay(text) ? dayNumber(text) : NONE));
const timeOf = (value: unknown) => (value instanceof Date ? value.getTime() : NONE);
const dayOf = (value: unknown) => (typeof value === 'string' ? dayOfText(value) : Math.floor(timeOf(value) / DAY_MS));

/** For each type, what to ask for and how to make a cell of it. Adding 0 makes -0 into 0, with which it is one key. */
const TYPES: Record<EntryField['type'], [wanted: string, cellOf: (value: unknown) => number | string]> = {
  text: ['a value of type text (a string)', (value) => (typeof value === 'string' ? value : NONE)],
  int: [
    'a value of type int (a whole number)',
    (value) => (Number.isSafeInteger(value) ? (value as number) + 0 : NONE),
  ],
  double: [
    'a value of type double (a finite number)',
    (value) => (Number.isFinite(value) ? (value as number) + 0 : NONE),
  ],
  date: ["a value of type date ('2024-03-25' or a Date)", dayOf],
  timestamp: ['a value of type timestamp (a Date)', timeOf],
  flag: ['true or false', (value) => (typeof value === 'boolean' ? Number(value) : NONE)],
  any: ['a string, a number or a Date to count', spelled],
};

/**
 * Makes what adds an entry's values to the columns in the same places. It is written out for each job, since V8
 * compiles `entry.price` to one load, whereas a loop would look each name up afresh and box each number.
 */
export function entryAdder(fields: readonly EntryField[]): (entry: unknown, columns: readonly GrowingColumn[]) => void {
  const steps = fields.map(({ name, type, optional, isKey }, at) => {
    const text = isKey ? 'composed(cell || "")' : 'cell || ""';
    return `value = entry?.[${JSON.stringify(name)}];
      cell = cellOf${at}(value);
      if (Number.isNaN(cell) && value ${optional ? '!=' : '!=='} null) refuse(entry, fields[${at}]);
      columns[${at}].${type === 'text' || type === 'any' ? `addString(${text})` : 'add(cell)'};`;
  });
  // Where no field is required, anything would pass for an entry, and count or give a row of nulls.
  const start = fields.every(({ optional }) => optional) ? 'checkKind(entry, fields[0]);' : '';
  const converters = Object.fromEntries(fields.map(({ type }, at) => [`cellOf${at}`, TYPES[type][1]]));
  const scope = { fields, composed, refuse, checkKind, ...converters };
  const code = `return (entry, columns) => { let value, cell; ${start} ${steps.join('\n')} }`;
  return new Function(...Object.keys(scope), code)(...Object.values(scope));
}

/** Whether an entry's date `field` holds a day that can name a partition. */
export function hasDay(entry: unknown, field: EntryField): boolean {
  checkKind(entry, field);
  const value = entry[field.name];
  const day = dayOf(value);
  if (Number.isNaN(day) && value !== null && !(value === undefined && field.optional)) refuse(entry, field);
  return day >= FIRST_DAY && day <= LAST_DAY;
}

/** A value that `distinct` can count, as text. */
function spelled(value: unknown): string | number {
  if (value instanceof Date) return value.toJSON() ?? NONE;
  return Number.isFinite(value) || ['string', 'boolean', 'bigint'].includes(typeof value) ? String(value) : NONE;
}

/** A table that only counts has no `field`, and takes any value for an entry. */
function checkKind(entry: unknown, field?: EntryField): asserts entry is Entry {
  if (entry instanceof LeftOut) {
    const call = entry.as === 'skipped' ? 'skip' : 'reject';
    throw new WrongEntry(`${call}(…) in an array. Return it by itself for the whole row, or leave that entry out.`);
  }
  if (field && (typeof entry !== 'object' || entry === null || Array.isArray(entry))) {
    throw new WrongEntry(`${shown(entry)} for an entry. Make it give an object, such as ({ ${field.name}: … }).`);
  }
}

function refuse(entry: unknown, field: EntryField): never {
  checkKind(entry, field);
  const { name, type } = field;
  const has = name in entry ? '' : ` Its entry has ${Object.keys(entry).slice(0, 20).join(', ') || 'nothing'}.`;
  throw new WrongEntry(`${shown(entry[name])} for "${name}". Make it give ${TYPES[type][0]}, or null.${has}`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 20, breakLength: 200 }).slice(0, 80);
}
