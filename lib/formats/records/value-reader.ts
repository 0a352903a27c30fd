import { type Century, centuryFrom, type DateOrder, dateOrderOf, parseDate, parseTime } from '../text/times.ts';
import {
  AmbiguousValue,
  type DecimalMark,
  decimalMarkOf,
  isMissing,
  parseDecimal,
  parseNumber,
  splitCurrency,
} from '../text/values.ts';
import type { Field, RecordFormat } from './format.ts';

/** The distinct cells at a file's start, which show how it spells dates and numbers. */
export interface Evidence {
  byField: readonly (readonly string[])[];
  /** Of all columns, those that the job does not read too. */
  all: readonly string[];
}

export interface ValueContext {
  format: RecordFormat;
  /** None for JSON. */
  delimiter?: string;
  /** Asked for once, and only if a value needs it. */
  evidence(): Evidence;
  warn(kind: string, message: string): void;
}

const DATES_REMEMBERED = 10_000;
const DOTTED_DATE = /^\d\d?\. ?\d\d?\. ?(?:\d\d){1,2}(?![\d.])/;
const MAY_BE_THOUSANDS = /^\D?[1-9]\d{0,2}[.,]\d{3}$/;

/** The readers of a file's fields, in their order. */
export function valueReaders(context: ValueContext): ValueReader[] {
  let evidence: Evidence | undefined;
  const shared = { ...context, evidence: () => (evidence ??= context.evidence()) };
  return context.format.fields.map((field, at) => new ValueReader(field, at, shared));
}

/**
 * Reads one field of one file in any spelling. One such as 03/04/2024 or 1,234 is settled by the user's flags, or else
 * by the other cells at the file's start. Failing both it is an AmbiguousValue, or a guess with a warning.
 */
export class ValueReader {
  /** Known once a value such as 1.234 has been read as a decimal, so that the next need not come here. */
  pointIsDecimal = false;
  readonly #field: Field;
  readonly #at: number;
  readonly #context: ValueContext;
  readonly #century: Century;
  readonly #dates = new Map<string, number>();
  #order: { proven?: DateOrder } | undefined;
  #mark: { proven?: DecimalMark } | undefined;
  #currency: string | undefined;

  constructor(field: Field, at: number, context: ValueContext) {
    this.#field = field;
    this.#at = at;
    this.#context = context;
    const { conventions, withheldBy } = context.format;
    this.#century = centuryFrom(conventions.earliestYear, context.warn, withheldBy !== undefined);
  }

  /** The value, or NaN if `text` is empty, stands for null or is unreadable. */
  read(text: string): number {
    if (isMissing(text)) return Number.NaN;
    const { type } = this.#field;
    if (type === 'date' || type === 'timestamp') return this.#date(text);
    const value = type === 'degrees' ? parseDecimal(text) : this.#number(text);
    return type === 'int' && !Number.isSafeInteger(value) ? Number.NaN : value;
  }

  /** What is wrong with a `text` that `read` gave NaN for, and the way out. It continues `"x" in price`. */
  faultOf(text: string): string {
    const { type } = this.#field;
    const orDeclare = (other: string) => (this.#context.format.declaredByUser ? `, or declare it as '${other}'` : '');
    if (isMissing(text)) return 'holds no value, and every row needs one. Fill it in, or remove the row.';
    if (type === 'date' || type === 'timestamp') {
      if (/^\d{5}(?:[.,]\d+)?$/.test(text)) return "is a spreadsheet's day number. Format the column as dates there.";
      if (/^\d{9,13}(?:\.\d+)?$/.test(text)) return `is a count since 1970. Write it as a date${orDeclare('double')}.`;
      const order = /^\d\d?[-/.]\d\d?[-/.]/.test(text)
        ? ', or add --date-order dmy, mdy or year-first'
        : orDeclare('text');
      return `is not a ${type === 'date' ? 'date' : 'time'}. Write it like 2024-03-25 13:05:00${order}.`;
    }
    const { sign = this.#currency, number = text } = splitCurrency(text) ?? {};
    if (sign !== this.#currency) return `is in another currency than the ${this.#currency} above it. Convert it.`;
    const value = parseNumber(number, 'point');
    if (type !== 'int' || Number.isNaN(value)) return `is not a number. Leave only the number${orDeclare('text')}.`;
    if (Number.isInteger(value)) return `has too many digits to be exact. Correct it${orDeclare('text')}.`;
    const grouped = MAY_BE_THOUSANDS.test(number) ? ' If the mark groups thousands, say so with --decimal.' : '';
    return `is not a whole number. Correct it${orDeclare('double')}.${grouped}`;
  }

  #date(text: string): number {
    let value = this.#dates.get(text);
    if (value !== undefined) return value;
    this.#order ??= { proven: this.#context.format.conventions.dateOrder ?? this.#proven(isDated, dateOrderOf) };
    value = (this.#field.type === 'date' ? parseDate : parseTime)(text, this.#order.proven, this.#century);
    if (this.#dates.size < DATES_REMEMBERED) this.#dates.set(text, value);
    return value;
  }

  #number(text: string): number {
    const money = splitCurrency(text);
    if (money && !this.#takesCurrency(money.sign)) return Number.NaN;
    const number = money?.number ?? text;
    if (!MAY_BE_THOUSANDS.test(number)) return parseNumber(number, this.#context.format.conventions.decimal);
    this.#mark ??= { proven: this.#context.format.conventions.decimal ?? this.#proven(isNumeric, markOf) };
    const mark = this.#mark.proven ?? (money || number.includes(',') ? undefined : this.#guessedMark(text));
    this.pointIsDecimal = mark === 'point';
    return parseNumber(number, mark);
  }

  /** With nothing in the job's own columns to go by, 1.234 is as it looks, unless the file hints at decimal commas. */
  #guessedMark(text: string): DecimalMark | undefined {
    const { delimiter, format, evidence, warn } = this.#context;
    const { all } = evidence();
    const marks = new Set(all.map(markOf));
    const hintsAtCommas = marks.has('comma') || all.some((cell) => DOTTED_DATE.test(cell));
    const isCommaFile = delimiter === ',' || delimiter === undefined;
    if (delimiter === ';' || (hintsAtCommas && !isCommaFile && !marks.has('point'))) return undefined;
    if (hintsAtCommas || this.#field.type === 'int' || !(isCommaFile || marks.has('point'))) {
      const shown = format.withheldBy ? 'values' : `"${text}"`;
      warn(
        'decimal_mark',
        `has ${shown} in ${this.#field.name}, and the point was read as a decimal mark. Add --decimal point to confirm that, or --decimal comma if it marks thousands.`,
      );
    }
    this.#mark = { proven: 'point' };
    return 'point';
  }

  /** A column has the currency of its first amount. Nothing shows that of other files, hence the warning. */
  #takesCurrency(sign: string): boolean {
    if (this.#currency !== undefined) return sign === this.#currency;
    const earlier = this.#context.evidence().byField[this.#at]?.find(splitCurrency);
    this.#currency = splitCurrency(earlier ?? '')?.sign ?? sign;
    this.#context.warn(
      'currency',
      `has amounts in ${this.#currency} in ${this.#field.name}, which were read as plain numbers. Check that all files are in one currency.`,
    );
    return sign === this.#currency;
  }

  /** What the field's own cells prove, or else those of all fields of its kind, if they agree. */
  #proven<Proof>(isAlike: (field: Field) => boolean, proofOf: (text: string) => Proof | undefined): Proof | undefined {
    const { byField } = this.#context.evidence();
    const alike = this.#context.format.fields.flatMap((field, at) => (isAlike(field) ? (byField[at] ?? []) : []));
    const proofsIn = (cells: readonly string[]) => [...new Set(cells.flatMap((cell) => proofOf(cell) ?? []))];
    const own = proofsIn(byField[this.#at] ?? []);
    const proofs = own.length > 0 ? own : proofsIn(alike);
    return proofs.length === 1 ? proofs[0] : undefined;
  }
}

/** The error that stops a file for a value with two readings, naming its column, and its line if that is known. */
export function located(error: unknown, field: Field, line: number | undefined, format: RecordFormat): unknown {
  if (!(error instanceof AmbiguousValue)) return error;
  return error.at(line, format.withheldBy ? 'a value' : undefined, field.name);
}

/** What a row that is rejected for this field counts as. */
export function reasonFor(field: Field): string {
  return field.reason ?? (field.type === 'text' ? 'no_value' : isDated(field) ? 'bad_date' : 'bad_number');
}

/** `"1,5x" in price is not a number. …` */
export function causeIn(field: Field, text: string, fault: string, { withheldBy }: RecordFormat): string {
  const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  return `${withheldBy || text === '' ? 'The cell' : Buffer.from(shown).toString()} in ${field.name} ${fault}`;
}

const isDated = ({ type }: Field) => type === 'date' || type === 'timestamp';
const isNumeric = ({ type }: Field) => type === 'int' || type === 'double';
const markOf = (text: string) => decimalMarkOf(splitCurrency(text)?.number ?? text);
