import type { TextSlices } from '../contracts/table.ts';
import { languageOf } from './cells.ts';

/** A `day` is read as days since 1970, and a `time` as milliseconds. `dayOfTime` is the UTC day of a time. */
type NumberType = 'whole' | 'real' | 'day' | 'time' | 'dayOfTime';
/** `numbered` is text that is often all digits, so that another program may have read it as a number. */
type TextType = 'text' | 'numbered' | 'eventCode' | 'baseCode' | 'rootCode' | 'list' | 'language' | 'title';

/** A value that a job reads from one of GDELT's columns. */
export interface Field {
  column: string;
  type: NumberType | TextType;
  /** Which of the numbers between the cell's commas, counted from 1. For a list of places, which part of each. */
  item?: number;
  /** What rejects a row in which this cell is empty or unreadable. Without it the cell is optional. */
  rejects?: 'bad_number' | 'bad_date';
  /** The greatest magnitude of a number. */
  most?: number;
  /** Makes the value from the trimmed cell, for a text that is not simply the cell. */
  extract?(cell: string): string;
  /** A file without the column is refused, unless this says to read nulls, with a warning or quietly. */
  ifAbsent?: 'warn' | 'quiet';
}

/** The fields that a job reads, by its own names for them. For events, the id comes first. */
export type Fields = Readonly<Record<string, Field>>;

/** Cleaned rows by column. NaN and empty text are null. They are lent for the length of a call. */
export type Columns<Read extends Fields> = { [Name in keyof Read]: ColumnOf<Read[Name]['type']> };
type ColumnOf<Type> = Type extends NumberType ? Float64Array : TextSlices;

/** What a job wants of one kind of file. `take` counts each row that it is given as kept or skipped. */
export interface Reading {
  fields: Fields;
  take(columns: Columns<Fields>, count: number): void;
}

export function reading<Read extends Fields>(
  fields: Read,
  take: (columns: Columns<Read>, count: number) => void,
): Reading {
  return { fields, take: take as Reading['take'] };
}

export function isNumeric({ type }: Field): boolean {
  return type === 'whole' || type === 'real' || type === 'day' || type === 'time' || type === 'dayOfTime';
}

export const text = (column: string) => ({ column, type: 'text' }) as const;
export const whole = (column: string) => ({ column, type: 'whole' }) as const;
export const real = (column: string) => ({ column, type: 'real' }) as const;

export const language = (column: string) => ({ column, type: 'language', extract: languageOf }) as const;

const ID = { column: 'GLOBALEVENTID', type: 'whole', rejects: 'bad_number' } as const;

/** Every job reads these, so that all jobs reject the same rows. */
const REQUIRED_OF_EVENTS = {
  id: ID,
  articles: { column: 'NumArticles', type: 'whole', rejects: 'bad_number', most: 2 ** 31 },
  tone: { column: 'AvgTone', type: 'real', rejects: 'bad_number', most: 100 },
  day: { column: 'SQLDATE', type: 'day', rejects: 'bad_date' },
} as const satisfies Fields;

const OPTIONAL_OF_EVENTS = {
  addedAt: { column: 'DATEADDED', type: 'time' },
  actor1Country: text('Actor1CountryCode'),
  actor2Country: text('Actor2CountryCode'),
  actor1Type: text('Actor1Type1Code'),
  actor2Type: text('Actor2Type1Code'),
  actor1Adm1: text('Actor1Geo_ADM1Code'),
  eventCode: { column: 'EventCode', type: 'eventCode' },
  quadClass: whole('QuadClass'),
  goldstein: real('GoldsteinScale'),
  actionCountry: text('ActionGeo_CountryCode'),
  actionAdm1: text('ActionGeo_ADM1Code'),
  actionLat: real('ActionGeo_Lat'),
  actionLon: real('ActionGeo_Long'),
  sourceUrl: text('SOURCEURL'),
} as const satisfies Fields;

const REQUIRED_OF_MENTIONS = {
  id: ID,
  eventAddedAt: { column: 'EventTimeDate', type: 'time', rejects: 'bad_date' },
} as const satisfies Fields;

const OPTIONAL_OF_MENTIONS = {
  mentionedAt: { column: 'MentionTimeDate', type: 'time' },
  length: whole('MentionDocLen'),
  confidence: { column: 'Confidence', type: 'whole', most: 2 ** 31 },
} as const satisfies Fields;

export const EVENT = { ...REQUIRED_OF_EVENTS, ...OPTIONAL_OF_EVENTS };
export const MENTION = { ...REQUIRED_OF_MENTIONS, ...OPTIONAL_OF_MENTIONS };

/**
 * Chooses a job's fields, beside those that every job reads. A file must have the `needed` ones. Without a `wanted`
 * one it gets a warning, and a `spare` one is not missed.
 */
function chooser<Always extends Fields, Others extends Fields>(always: Always, others: Others) {
  type Names<Name> = readonly Name[];
  return <Name extends keyof Others & string>(
    needed: Names<Name>,
    wanted: Names<Name> = [],
    spare: Names<Name> = [],
  ) => {
    const chosen = [
      ...needed.map((name) => [name, others[name]]),
      ...wanted.map((name) => [name, { ...others[name], ifAbsent: 'warn' }]),
      ...spare.map((name) => [name, { ...others[name], ifAbsent: 'quiet' }]),
    ];
    return { ...always, ...Object.fromEntries(chosen) } as Always & Pick<Others, Name>;
  };
}

export const eventFields = chooser(REQUIRED_OF_EVENTS, OPTIONAL_OF_EVENTS);
export const mentionFields = chooser(REQUIRED_OF_MENTIONS, OPTIONAL_OF_MENTIONS);
