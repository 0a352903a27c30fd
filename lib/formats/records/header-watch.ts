import { type Dialect, rowOf } from '../csv/dialect.ts';
import type { CsvRecord } from '../csv/record.ts';
import type { Layout, RecordFormat } from './format.ts';
import { headerAfterRow, isWord, laterLayout } from './header.ts';
import { recordOfLine } from './row-shapes.ts';

const LOWER_CASE = 0x20;

/** Finds the headers further down in a file that was joined from several. */
export class HeaderWatch {
  layout: Layout;
  /** Hears of a record that is taken for a row although it has most of the header's names. */
  onDoubt?: (line: number) => void;
  /** Hears of a record that is a row and then a header, whose layout is taken. */
  onJoined?: (record: CsvRecord) => void;
  /** False in a later piece, whose line numbers are not the file's. */
  knowsLines = true;
  readonly #dialect: Dialect;
  readonly #format: RecordFormat;
  /** Marks the pairs of a first and a last byte that the names of the file's header and of the fields have. */
  readonly #edges = new Uint8Array(2 ** 16);
  readonly #namesNeeded: number;

  constructor(layout: Layout, dialect: Dialect, format: RecordFormat) {
    this.layout = layout;
    this.#dialect = dialect;
    this.#format = format;
    this.#namesNeeded = layout.names.filter(isWord).length > 1 ? 2 : 1;
    for (const name of [...layout.names, ...format.fields.map((field) => field.name)]) {
      const bytes = Buffer.from(name);
      if (isWord(name)) this.#edges[edgesOf(bytes, 0, bytes.length)] = 1;
    }
  }

  /** A quick test that lets all headers through, and few rows: two cells start and end as known names do. */
  mayBeHeader({ bytes, starts, ends, count }: CsvRecord): boolean {
    let alike = 0;
    for (let cell = 0; cell < count; cell++) {
      alike += this.#edges[edgesOf(bytes, starts[cell] ?? 0, ends[cell] ?? 0)] ?? 0;
    }
    return alike >= this.#namesNeeded || (count < this.layout.width && !!this.#dialect.headerDelimiter);
  }

  /** The layout from `record` on, if it is a header. A FileError if it is one that lacks a field. */
  layoutIn(record: CsvRecord): Layout | undefined {
    const { headerDelimiter, backslashes } = this.#dialect;
    const retyped = headerDelimiter && record.count === 1;
    const header = retyped ? recordOfLine(record.source(), record.line, headerDelimiter, backslashes) : record;
    const row = rowOf(header);
    const joined = headerAfterRow(row, this.layout);
    const later = laterLayout(joined ?? row, this.layout, this.#format, this.knowsLines ? ` at line ${row.line}` : '');
    if (later === 'doubtful') this.onDoubt?.(record.line);
    if (typeof later !== 'object') return undefined;
    if (joined) this.onJoined?.(record);
    this.layout = later;
    return later;
  }
}

function edgesOf(bytes: Uint8Array, start: number, end: number): number {
  return (((bytes[start] ?? 0) | LOWER_CASE) << 8) | ((bytes[end - 1] ?? 0) | LOWER_CASE);
}
