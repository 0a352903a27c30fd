import { inspect } from 'node:util';
import { DAY_MS, dayNumber, isDay } from '../formats/text/day.ts';
import { composed } from '../formats/text/decode.ts';
import type { NumberColumn, TextColumn } from '../shapes/columns.ts';
import type { TableWriter } from '../shapes/writer.ts';
import { LeftOut } from './definition.ts';
import { type EntryField, WEIGHT } from './table.ts';
import { type Adder, entryTaker } from './unrolled.ts';

/** An entry that does not fit the table. The message continues "The map gave", and ends with what to change. */
export class WrongEntry extends Error {}

type Entry = Readonly<Record<string, unknown>>;

const DAYS_REMEMBERED = 50_000;
const [FIRST_DAY, LAST_DAY] = [dayNumber('1000-01-01'), dayNumber('9999-12-31')];

const WANTED: Record<EntryField['type'], string> = {
  text: 'a value of type text (a string)',
  int: 'a value of type int (a whole number)',
  double: 'a value of type double (a finite number)',
  date: "a value of type date ('2024-03-25' or a Date)",
  timestamp: 'a value of type timestamp (a Date)',
  flag: 'true or false',
  any: 'a string, a number or a Date to count',
};

/** Checks the entries that a job's `map` gives, and adds them to a table. */
export function entryAdder(fields: readonly EntryField[]) {
  const addFields = entryTaker(fields, fields.map(adderOf));
  return (writer: TableWriter) => {
    const columns = fields.map(({ name }) => writer.columns[name]);
    const weights = writer.columns[WEIGHT] as NumberColumn | undefined;
    /** `weight` is how many input rows the entry stands for. */
    return (entry: unknown, weight: number): void => {
      // Where no field is required, nothing below would refuse these, and they would count or give a row of nulls.
      if (entry instanceof LeftOut) refuseLeftOut(entry);
      if (fields[0] && !isObject(entry)) refuse(entry, fields[0]);
      const refused = addFields(columns, entry);
      if (refused >= 0) refuse(entry, fields[refused] as EntryField);
      weights?.add(weight);
      writer.endRow();
    };
  };
}

/** Whether an entry's date `field` holds a day that can name a partition. */
export function hasDay(entry: unknown, field: EntryField): boolean {
  if (entry instanceof LeftOut) refuseLeftOut(entry);
  if (!isObject(entry)) refuse(entry, field);
  const value = entry[field.name];
  const day = dayOf(value);
  if (Number.isNaN(day) && !isNull(value, field)) refuse(entry, field);
  return day >= FIRST_DAY && day <= LAST_DAY;
}

function adderOf(field: EntryField): Adder {
  const { type, isKey } = field;
  if (type === 'text' || type === 'any') {
    return (column, value) => {
      const text = typeof value === 'string' ? value : type === 'any' ? spelled(value) : undefined;
      (column as TextColumn).addString(text === undefined ? '' : isKey ? composed(text) : text);
      return text !== undefined || isNull(value, field);
    };
  }
  const numberOf = NUMBERS[type];
  return (column, value) => {
    const number = numberOf(value);
    (column as NumberColumn).add(number);
    return !Number.isNaN(number) || isNull(value, field);
  };
}

/** Each gives NaN for a value of another type. Sound values of `int` and `double` never come here. */
const NUMBERS: Record<Exclude<EntryField['type'], 'text' | 'any'>, (value: unknown) => number> = {
  int: () => Number.NaN,
  double: () => Number.NaN,
  flag: (value) => (typeof value === 'boolean' ? Number(value) : Number.NaN),
  timestamp: timeOf,
  date: dayOf,
};

function isNull(value: unknown, { optional }: EntryField): boolean {
  return value === null || (value === undefined && optional === true);
}

function timeOf(value: unknown): number {
  return value instanceof Date ? value.getTime() : Number.NaN;
}

const days = new Map<string, number>();

function dayOf(value: unknown): number {
  if (typeof value !== 'string') return Math.floor(timeOf(value) / DAY_MS);
  let day = days.get(value);
  if (day !== undefined) return day;
  day = isDay(value) ? dayNumber(value) : Number.NaN;
  if (!Number.isNaN(day) && days.size < DAYS_REMEMBERED) days.set(value, day);
  return day;
}

/** A value that `distinct` can count, as text. */
function spelled(value: unknown): string | undefined {
  if (value instanceof Date) return value.toJSON() ?? undefined;
  return Number.isFinite(value) || typeof value === 'boolean' || typeof value === 'bigint' ? String(value) : undefined;
}

function isObject(entry: unknown): entry is Entry {
  return typeof entry === 'object' && entry !== null && !Array.isArray(entry);
}

function refuseLeftOut({ as }: LeftOut): never {
  const call = as === 'skipped' ? 'skip' : 'reject';
  throw new WrongEntry(`${call}(…) in an array. Return it by itself for the whole row, or leave that entry out.`);
}

function refuse(entry: unknown, { name, type }: EntryField): never {
  if (!isObject(entry)) {
    throw new WrongEntry(`${shown(entry)} for an entry. Make it give an object, such as ({ ${name}: … }).`);
  }
  const value = entry[name];
  const has = name in entry ? '' : ` Its entry has ${Object.keys(entry).slice(0, 20).join(', ') || 'nothing'}.`;
  throw new WrongEntry(`${shown(value)} for "${name}". Make it give ${WANTED[type]}, or null.${has}`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 20, breakLength: 200 }).slice(0, 80);
}
