import { UsageError } from '../../contracts/errors.ts';
import type { DateOrder } from './times.ts';
import type { DecimalMark } from './values.ts';

/** What a user has said of how their files spell dates and numbers. */
export interface Conventions {
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
}

export const DATE_ORDER_FLAG = { name: 'date-order', value: 'dmy|mdy', help: 'how to read a date such as 03/04/2024' };

export const CONVENTION_FLAGS = [
  DATE_ORDER_FLAG,
  { name: 'decimal', value: 'point|comma', help: 'the decimal mark, which settles a number such as 1,234' },
];

export function conventionsOf(options: Readonly<Record<string, string>>): Conventions {
  return {
    dateOrder: choiceOf(options, 'date-order', ['dmy', 'mdy']),
    decimal: choiceOf(options, 'decimal', ['point', 'comma']),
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
