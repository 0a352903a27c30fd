import { UsageError } from '../../contracts/errors.ts';
import { encodingNamed } from './encodings.ts';
import type { DateOrder } from './times.ts';
import type { DecimalMark } from './values.ts';

/** What a user has said of how their files spell text, dates and numbers. */
export interface Conventions {
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** By its WHATWG name. */
  encoding?: string;
  /** The first of the hundred years that two digits can stand for. */
  earliestYear?: number;
}

export const DATE_ORDER_FLAG = {
  name: 'date-order',
  value: 'dmy|mdy|year-first',
  help: 'how to read a date such as 03/04/2024 or 03/04/24',
};

export const DATE_FLAGS = [
  DATE_ORDER_FLAG,
  { name: 'earliest-year', value: 'YEAR', help: 'the earliest year that two digits stand for (default: 1930)' },
];

export const ENCODING_FLAG = {
  name: 'encoding',
  value: 'NAME',
  help: 'the code page of text that is not Unicode, such as windows-1251 or shift_jis',
};

export const CONVENTION_FLAGS = [
  ...DATE_FLAGS,
  { name: 'decimal', value: 'point|comma', help: 'the decimal mark, which settles a number such as 1,234' },
  ENCODING_FLAG,
];

export function conventionsOf(options: Readonly<Record<string, string>>): Conventions {
  const { encoding, 'earliest-year': year } = options;
  if (year !== undefined && !/^[1-9]\d{3}$/.test(year.trim())) {
    throw new UsageError(`--earliest-year cannot be "${year}". Type four digits: --earliest-year 1950`);
  }
  return {
    dateOrder: choiceOf(options, 'date-order', ['dmy', 'mdy', 'year-first']),
    decimal: choiceOf(options, 'decimal', ['point', 'comma']),
    encoding: encoding === undefined ? undefined : encodingNamed(encoding),
    earliestYear: year === undefined ? undefined : Number(year),
  };
}

/** The value of a flag that takes one of a few words. */
export function choiceOf<const Choice extends string>(
  options: Readonly<Record<string, string>>,
  flag: string,
  choices: readonly Choice[],
): Choice | undefined {
  const typed = options[flag];
  if (typed === undefined) return undefined;
  const choice = choices.find((word) => word === typed.trim().toLowerCase());
  if (choice) return choice;
  throw new UsageError(
    `--${flag} cannot be "${typed}". Type ${choices.map((word) => `--${flag} ${word}`).join(' or ')}.`,
  );
}
