import type { RowCounter } from '../../contracts/row-counts.ts';
import { CsvRecord } from '../csv/record.ts';
import { quickDate, quickDecimal, quickNumber, quickTime } from '../text/quick-values.ts';
import { isMissing } from '../text/values.ts';
import { CellStrings } from './cell-strings.ts';
import type { Cause, DelimitedRecord, Field, Layout, RecordFormat } from './format.ts';
import type { Step } from './quick-records.ts';
import { causeIn, located, reasonFor, type ValueReader } from './value-reader.ts';

const TYPES = ['text', 'int', 'double', 'degrees', 'date', 'timestamp'];
const [TEXT, INT, DOUBLE, DEGREES, DATE] = [0, 1, 2, 3, 4];

/** From `read`: every field was readable. */
export const READABLE = -1;

/** The typed fields of one CSV record after another. */
export class CsvFields implements DelimitedRecord {
  numbers: Float64Array;
  cells = new CsvRecord(',');
  layout: Layout;
  /** Set when `steps` would give others than before. */
  hasNewSteps = true;
  readonly #format: RecordFormat;
  readonly #types: Uint8Array;
  readonly #readers: readonly ValueReader[];
  readonly #rows: RowCounter;
  readonly #knowsLines: boolean;
  readonly #strings = new CellStrings();

  /** `knowsLines` is false in a later piece, whose line numbers are not the file's. */
  constructor(format: RecordFormat, layout: Layout, readers: ValueReader[], rows: RowCounter, knowsLines: boolean) {
    this.numbers = new Float64Array(format.fields.length).fill(Number.NaN);
    this.layout = layout;
    this.#format = format;
    this.#types = Uint8Array.from(format.fields, ({ type }) => TYPES.indexOf(type));
    this.#readers = readers;
    this.#rows = rows;
    this.#knowsLines = knowsLines;
  }

  get line(): number {
    return this.cells.line;
  }

  text(field: number): string {
    return this.#strings.of(this.cells, this.layout.cells[field] ?? -1);
  }

  /** How the fields are read, as far as is settled. */
  steps(): Step[] {
    return this.#format.fields.map(({ notNull, composed }, field) => ({
      type: this.#types[field] ?? TEXT,
      cell: this.layout.cells[field] ?? -1,
      notNull,
      composed,
      pointIsDecimal: this.#readers[field]?.pointIsDecimal,
    }));
  }

  /** Reads the fields of `record`, and returns the first that is unreadable, or `READABLE`. */
  read(record: CsvRecord): number {
    this.cells = record;
    const { numbers, layout } = this;
    const { starts, ends } = record;
    const types = this.#types;
    for (let field = 0; field < types.length; field++) {
      const cell = layout.cells[field] ?? -1;
      const start = cell < 0 ? 0 : (starts[cell] ?? 0);
      const end = cell < 0 ? 0 : (ends[cell] ?? 0);
      const type = types[field];
      if (start === end) {
        if (this.#field(field).notNull) return field;
        numbers[field] = Number.NaN;
      } else if (type === TEXT) {
        if (this.#field(field).composed) record.compose(cell);
      } else {
        const value = this.#quickValue(field, record.bytes, start, end);
        numbers[field] = value;
        if (Number.isNaN(value) && !this.#readUnusual(field)) return field;
      }
    }
    return READABLE;
  }

  reject(reason: string, cause?: Cause): void {
    if (typeof cause !== 'object') this.rejectRecord(this.cells, reason, cause);
    else {
      const field = this.#field(cause.field);
      const explain = () => causeIn(field, this.text(cause.field), cause.fault, this.#format);
      this.rejectRecord(this.cells, reason, explain, field.name);
    }
  }

  /** Rejects the record for the field that `read` returned. */
  rejectField(field: number): void {
    this.reject(reasonFor(this.#field(field)), { field, fault: this.#readers[field]?.faultOf(this.text(field)) ?? '' });
  }

  rejectRecord(record: CsvRecord, reason: string, cause?: () => string, column?: string): void {
    const { withheldBy } = this.#format;
    // In a broken row any cell may hold what was meant for a withheld column.
    const withheld = () => `(not shown because of ${withheldBy}${column ? `; see its ${column}` : ''})`;
    this.#rows.reject(reason, record.line, withheldBy ? withheld : () => record.raw(), cause);
  }

  #field(field: number): Field {
    return this.#format.fields[field] as Field;
  }

  #quickValue(field: number, bytes: Buffer, start: number, end: number): number {
    const type = this.#types[field];
    if (type === INT || type === DOUBLE) {
      const pointIsDecimal = bytes[end - 4] === 0x2e && this.#readers[field]?.pointIsDecimal;
      const value = pointIsDecimal ? quickDecimal(bytes, start, end) : quickNumber(bytes, start, end);
      return type === INT && !Number.isInteger(value) ? Number.NaN : value;
    }
    if (type === DEGREES) return quickDecimal(bytes, start, end);
    return type === DATE ? quickDate(bytes, start, end) : quickTime(bytes, start, end);
  }

  #readUnusual(field: number): boolean {
    // Readers remember texts, and a string that was cut from a run would keep all of it in memory.
    const text = this.cells.text(this.layout.cells[field] ?? -1);
    const reader = this.#readers[field] as ValueReader;
    const { pointIsDecimal } = reader;
    try {
      this.numbers[field] = reader.read(text);
      if (reader.pointIsDecimal !== pointIsDecimal) this.hasNewSteps = true;
    } catch (error) {
      throw located(error, this.#field(field), this.#knowsLines ? this.line : undefined, this.#format);
    }
    return !Number.isNaN(this.numbers[field]) || (isMissing(text) && !this.#field(field).notNull);
  }
}
