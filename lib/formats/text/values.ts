import { FileError } from '../../contracts/errors.ts';

export type DecimalMark = 'point' | 'comma';

/** A cell with two readings. A guess could be wrong in every row, so it stops the file. */
export class AmbiguousValue extends FileError {
  readonly #value: string;
  readonly #doubt: string;

  constructor(value: string, doubt: string) {
    super(`has "${value}", ${doubt}`);
    this.#value = value;
    this.#doubt = doubt;
  }

  /** The same error with its line and column, if known. `shown` stands in for a value that must not be repeated. */
  at(line: number | undefined, shown = `"${this.#value}"`, column?: string): FileError {
    const place = column ? ` in ${column}` : '';
    return new FileError(`has ${shown}${place}${line === undefined ? '' : ` at line ${line}`}, ${this.#doubt}`);
  }
}

const DECIMAL_WAY_OUT = 'Add --decimal point or --decimal comma, whichever is the decimal mark.';
const DECIMAL = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** Groups of three, or Indian groups of two before the last, and then perhaps a fraction after another mark. */
const GROUPED = /^([+-]?[1-9]\d{0,2}([., '’])(?:(?:\d{3}\2)*|(?:\d\d,)+)\d{3})(?:(?!\2)([.,])(\d+))?$/;
const MONEY = /^([+-]?)([A-Z]{0,2}\p{Sc})? *([+-]?[\d.,](?:[\d.,'’ ]{0,30}\d)?) *(\p{Sc})?$/u;

/** A number that is never grouped, such as a latitude, with a point or a comma. NaN if it is anything else. */
export function parseDecimal(text: string): number {
  const signed = inAscii(text);
  const value = DECIMAL.test(signed) ? Number(signed.replace(',', '.')) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** A number that may be grouped in thousands, or NaN. `1,234` and `1.234` need `decimal` to settle them. */
export function parseNumber(text: string, decimal?: DecimalMark): number {
  const signed = inAscii(text);
  if (ONE_GROUP.test(signed)) {
    const mark = signed.includes(',') ? 'comma' : 'point';
    if (!decimal) throw new AmbiguousValue(text, `whose ${mark} may mark decimals or thousands. ${DECIMAL_WAY_OUT}`);
    return decimal === mark ? parseDecimal(signed) : Number(signed.replace(/[.,]/, ''));
  }
  const [, whole, , , fraction = '0'] = GROUPED.exec(signed) ?? [];
  return parseDecimal(whole ? `${whole.replace(/[^\d-]/g, '')}.${fraction}` : signed);
}

/** An amount of money as its sign and its number: `-$1.50`, `($1.50)`, `1,50 €` or `R$ 2`. */
export function splitCurrency(text: string): { sign: string; number: string } | undefined {
  const plain = inAscii(text).replace(/^\((.*)\)$/, '-$1');
  const [, minus = '', before, amount = '', after] = MONEY.exec(plain) ?? [];
  const sign = before && after ? undefined : (before ?? after);
  return sign ? { sign, number: minus + amount } : undefined;
}

/** The decimal mark that a number proves its file to use, if it does. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  if (ONE_GROUP.test(text)) return undefined;
  const [, , group, mark] = GROUPED.exec(inAscii(text)) ?? [];
  if (mark === ',' || group === '.') return 'comma';
  if (mark === '.' || group === ',') return 'point';
  if (!DECIMAL.test(text) || !/[.,]/.test(text)) return undefined;
  return text.includes(',') ? 'comma' : 'point';
}

/** Whether a cell that should hold a number or a date is empty, or says so as databases and spreadsheets do. */
export function isMissing(text: string): boolean {
  return /^(?:|null|none|nan|nat|na|#?n\/a|\\n|-)$/i.test(text);
}

/** Full-width digits, no-break spaces, minus signs and dashes as a keyboard has them, and no marks of text direction. */
export function inAscii(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replace(/[\uff01-\uff5e\u00a0\u2009\u202f]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u2010-\u2013\u2212\ufe63]/g, '-')
    .replace(/[\u061c\u200e\u200f]/g, '');
}
