import { inspect } from 'node:util';
import { DAY_MS, dayNumber, isDay } from '../../formats/text/day.ts';
import { composed } from '../../formats/text/decode.ts';
import type { NumberColumn, TextColumn } from '../../shapes/columns.ts';
import type { TableWriter } from '../../shapes/writer.ts';
import { type EntryField, WEIGHT } from './table.ts';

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

/** Checks the entries that a `map` gives, and adds them to its table. */
export class Entries {
  readonly #fields: readonly EntryField[];
  readonly #writer: TableWriter;
  readonly #columns: readonly (NumberColumn | TextColumn | undefined)[];
  readonly #weights: NumberColumn | undefined;
  readonly #days = new Map<string, number>();

  constructor(fields: readonly EntryField[], writer: TableWriter) {
    this.#fields = fields;
    this.#writer = writer;
    this.#columns = fields.map(({ name }) => writer.columns[name]);
    this.#weights = writer.columns[WEIGHT] as NumberColumn | undefined;
  }

  /** `weight` is how many input rows the entry stands for. */
  add(entry: unknown, weight: number): void {
    const fields = this.#fields;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at] as EntryField;
      const value = (entry as Entry | undefined)?.[field.name];
      if (field.type === 'text' || field.type === 'any') {
        const text = textOf(field, value) ?? refuse(entry, field);
        (this.#columns[at] as TextColumn).addString(field.isKey ? composed(text) : text);
      } else {
        // Adding 0 makes -0 into 0, with which it is one key.
        (this.#columns[at] as NumberColumn).add((this.#numberOf(field, value) ?? refuse(entry, field)) + 0);
      }
    }
    this.#weights?.add(weight);
    this.#writer.endRow();
  }

  /** Whether the entry's date `field` holds a day that can name a partition. */
  hasDay(entry: unknown, field: EntryField): boolean {
    const day = this.#numberOf(field, (entry as Entry | undefined)?.[field.name]) ?? refuse(entry, field);
    return day >= FIRST_DAY && day <= LAST_DAY;
  }

  /** NaN for null, and undefined for a value of another type. */
  #numberOf({ type, optional }: EntryField, value: unknown): number | undefined {
    if (typeof value === 'number') {
      return (type === 'double' ? Number.isFinite(value) : type === 'int' && Number.isSafeInteger(value))
        ? value
        : undefined;
    }
    if (value === null || (value === undefined && optional)) return Number.NaN;
    if (typeof value === 'string') return type === 'date' ? this.#dayOf(value) : undefined;
    if (typeof value === 'boolean') return type === 'flag' ? Number(value) : undefined;
    const time = value instanceof Date ? value.getTime() : Number.NaN;
    if (Number.isNaN(time)) return undefined;
    return type === 'date' ? Math.floor(time / DAY_MS) : type === 'timestamp' ? time : undefined;
  }

  #dayOf(text: string): number | undefined {
    let day = this.#days.get(text);
    if (day !== undefined || !isDay(text)) return day;
    day = dayNumber(text);
    if (this.#days.size < DAYS_REMEMBERED) this.#days.set(text, day);
    return day;
  }
}

/** Empty for null, and undefined for a value of another type. */
function textOf({ type, optional }: EntryField, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (value === null || (value === undefined && optional)) return '';
  if (type !== 'any') return undefined;
  if (value instanceof Date) return value.toJSON() ?? undefined;
  return Number.isFinite(value) || typeof value === 'boolean' || typeof value === 'bigint' ? String(value) : undefined;
}

function refuse(entry: unknown, { name, type }: EntryField): never {
  if (typeof entry !== 'object' || entry === null || Array.isArray(entry)) {
    throw new WrongEntry(`${shown(entry)} for an entry. Make it give an object, such as ({ ${name}: … }).`);
  }
  const value = (entry as Entry)[name];
  const has = name in entry ? '' : ` Its entry has ${Object.keys(entry).slice(0, 20).join(', ') || 'nothing'}.`;
  throw new WrongEntry(`${shown(value)} for "${name}". Make it give ${WANTED[type]}, or null.${has}`);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 20, breakLength: 200 }).slice(0, 80);
}
