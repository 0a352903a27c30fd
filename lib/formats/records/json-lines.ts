import { FileError } from '../../contracts/errors.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { asBuffer } from '../bytes.ts';
import { composed, decodeText } from '../text/decode.ts';
import { linesOf } from '../text/lines.ts';
import { quickDate, quickTime } from '../text/quick-values.ts';
import { isMissing } from '../text/values.ts';
import type { Cause, Field, RecordFormat, TypedRecord } from './format.ts';
import { lacking } from './header.ts';
import { JsonPath, objectOn, spelled, withNumbersAsText } from './json-paths.ts';
import type { OpenText } from './start.ts';
import { causeIn, type Evidence, located, reasonFor, type ValueReader, valueReaders } from './value-reader.ts';

const LINES_JUDGED = 10;
const BYTES_JUDGED = 64 * 1024;

/** Whether a file that starts so holds an object on each line, some of which may be broken. */
export function isJsonLines(start: Uint8Array): boolean {
  const lines = firstLinesOf(start);
  return /^\{\s*"/.test(lines[0] ?? '') || lines.filter(objectOn).length * 2 >= Math.max(1, lines.length);
}

function firstLinesOf(start: Uint8Array): string[] {
  const end = asBuffer(start).indexOf('\n', BYTES_JUDGED);
  const lines = decodeText(start, 0, end < 0 ? start.length : end).split(/[\r\n]+/, LINES_JUDGED);
  return lines.map((line) => line.trim()).filter(Boolean);
}

/** Whether a file's first lines are objects that hold some of the fields: at least half of the required ones. */
export function holdFields(lines: readonly string[], fields: readonly Field[]): boolean {
  const objects = lines.map(objectOn);
  const held = pathsOf(fields).filter((path) => objects.some((object) => path.valueIn(object) !== undefined));
  return held.length > 0 && held.length * 2 >= fields.filter(({ optional }) => !optional).length;
}

/** Whether these lines start an array, or a series of indented objects, with all the fields. Such a file holds rows. */
export function startDocumentOf(lines: readonly string[], fields: readonly Field[]): boolean {
  const start = lines.join('\n');
  const required = fields.filter(({ optional }) => !optional);
  const isKey = (name: string) => start.includes(`${JSON.stringify(name)}:`);
  const holds = ({ name }: Field) => isKey(name) || isKey(name.split('.')[0] ?? '');
  return /^\s*\[\s*\{|\n\}\s*\{/.test(start) && required.every(holds) && fields.some(holds);
}

/** Reads one object a line. A key that an object lacks is null there, but a file must have it somewhere. */
export async function readJsonLines(
  file: OpenText & { continues?: boolean },
  rows: RowCounter,
  format: RecordFormat,
  take: (record: TypedRecord) => void,
): Promise<void> {
  const record = new JsonFields(file, rows, format);
  for await (const run of file.runs) {
    for (const line of linesOf(asBuffer(run))) {
      const source = line.trim();
      rows.lines++;
      if (source !== '' && record.read(source, rows.lines)) take(record);
    }
  }
  const missing = format.fields.filter(({ optional }, field) => !optional && !record.seen[field]);
  const first = firstLinesOf(file.start).map(objectOn).find(Boolean);
  if (missing.length === 0 || !file.isFirst || !first) return;
  throw lacking(missing, Object.keys(first), format, 'Give its objects a key for');
}

const pathsOf = (fields: readonly Field[]) => {
  const names = fields.map(({ name }) => name);
  return names.map((name) => new JsonPath(name, names));
};

/** The typed fields of one line after another. */
class JsonFields implements TypedRecord {
  readonly numbers: Float64Array;
  /** By field: whether any line had it. */
  readonly seen: boolean[] = [];
  line = 0;
  #source = '';
  readonly #texts: string[] = [];
  readonly #paths: readonly JsonPath[];
  readonly #readers: readonly ValueReader[];
  readonly #rows: RowCounter;
  readonly #format: RecordFormat;
  readonly #knowsLines: boolean;
  readonly #scratch = Buffer.alloc(64);

  constructor({ start, isFirst }: OpenText, rows: RowCounter, format: RecordFormat) {
    this.numbers = new Float64Array(format.fields.length);
    this.#paths = pathsOf(format.fields);
    this.#readers = valueReaders({
      format,
      evidence: () => evidenceIn(start, this.#paths),
      warn: (kind, message) => rows.warn(kind, message),
    });
    this.#rows = rows;
    this.#format = format;
    this.#knowsLines = isFirst;
  }

  text(field: number): string {
    return this.#texts[field] ?? '';
  }

  /** Reads a line's fields, or else rejects it and returns false. */
  read(source: string, line: number): boolean {
    this.#source = source;
    this.line = line;
    const object = objectOn(source);
    if (!object) {
      this.reject('bad_json', () => 'The line is not one JSON object. Write each object whole, on a line of its own.');
      return false;
    }
    let unreadable = -1;
    for (let at = 0; at < this.#paths.length; at++) {
      const value = this.#paths[at]?.valueIn(object);
      if (value !== undefined) this.seen[at] = true;
      if (unreadable < 0 && !this.#readField(at, value ?? '')) unreadable = at;
    }
    const field = this.#format.fields[unreadable];
    if (!field) return true;
    const fault = this.#readers[unreadable]?.faultOf(this.text(unreadable)) ?? '';
    this.reject(reasonFor(field), { field: unreadable, fault });
    return false;
  }

  reject(reason: string, cause?: Cause): void {
    const format = this.#format;
    const explain =
      typeof cause === 'object'
        ? () => causeIn(format.fields[cause.field] as Field, this.text(cause.field), cause.fault, format)
        : cause;
    const shown = () => (format.withheldBy ? `(not shown because of ${format.withheldBy})` : this.#source);
    this.#rows.reject(reason, this.line, shown, explain);
  }

  #readField(at: number, value: unknown): boolean {
    const field = this.#format.fields[at] as Field;
    const { type } = field;
    const isNumeric = type === 'int' ? Number.isSafeInteger(value) : type === 'double' && Number.isFinite(value);
    this.numbers[at] = isNumeric ? (value as number) : Number.NaN;
    if (isNumeric) return true;
    const text = this.#textOf(at, value);
    if (text === undefined) throw new FileError(`has a value in ${field.name} that is nested too deeply. Flatten it.`);
    this.#texts[at] = field.composed ? composed(text) : text;
    if (type === 'text' || isMissing(text)) return !field.notNull || (type === 'text' && text !== '');
    // A JSON number has no thousands marks, so 1.234 is no whole number.
    if (typeof value === 'number' && type === 'int') return false;
    try {
      this.numbers[at] = this.#quickValue(type, text) || (this.#readers[at]?.read(text) ?? Number.NaN);
    } catch (error) {
      throw located(error, field, this.#knowsLines ? this.line : undefined, this.#format);
    }
    return !Number.isNaN(this.numbers[at]);
  }

  #textOf(at: number, value: unknown): string | undefined {
    if (typeof value === 'string') return value.trim();
    if (typeof value !== 'number' || Number.isSafeInteger(value)) return spelled(value);
    return String(this.#paths[at]?.valueIn(withNumbersAsText(this.#source)));
  }

  #quickValue(type: Field['type'], text: string): number {
    if ((type !== 'date' && type !== 'timestamp') || text.length > 40) return Number.NaN;
    return (type === 'date' ? quickDate : quickTime)(this.#scratch, 0, this.#scratch.write(text));
  }
}

function evidenceIn(start: Buffer, paths: readonly JsonPath[]): Evidence {
  const objects = linesOf(start).map(objectOn);
  const byField = paths.map((path) => [
    ...new Set(objects.map((object) => path.valueIn(object)).filter((value) => typeof value === 'string')),
  ]);
  return { byField, all: byField.flat() };
}
