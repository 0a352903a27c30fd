import type { RowCounter } from '../../contracts/row-counts.ts';
import { type Dialect, visitRecords } from '../csv/dialect.ts';
import type { CsvRecord } from '../csv/record.ts';
import { CsvFields, READABLE } from './csv-fields.ts';
import type { DelimitedRecord, Layout, RecordFormat } from './format.ts';
import { HeaderWatch } from './header-watch.ts';
import { recordOfLine, swallowedRows } from './row-shapes.ts';
import { type Evidence, valueReaders } from './value-reader.ts';

/** What the start of a delimited file has shown. */
export interface Examined {
  start: Buffer;
  dialect: Dialect;
  layout: Layout;
  format: RecordFormat;
  isFirst: boolean;
}

/** Columns that the job does not read give only hints, for which these are enough. */
const ROWS_OF_ALL_CELLS = 200;

type Take = (record: DelimitedRecord) => void;

/** Gives each record of a file its fate: it is handed on with its fields read, is a header, or is rejected. */
export class RecordSorter {
  readonly #file: Examined;
  readonly #rows: RowCounter;
  readonly #fields: CsvFields;
  readonly #headers: HeaderWatch;
  readonly #under: (layout: Layout) => Take;
  #take: Take;
  /** With two dates or numbers in a row, a header is sure to be unreadable as one. */
  #headersAreUnreadable = false;

  constructor(file: Examined, rows: RowCounter, under: (layout: Layout) => Take) {
    const { dialect, layout, format, isFirst } = file;
    const readers = valueReaders({
      format,
      delimiter: dialect.delimiter,
      evidence: () => evidenceIn(file),
      warn: (kind, message) => rows.warn(kind, message),
    });
    this.#file = file;
    this.#rows = rows;
    this.#fields = new CsvFields(format, layout, readers, rows, isFirst);
    this.#headers = new HeaderWatch(layout, dialect, format);
    this.#under = under;
    this.#take = this.#begin(layout);
  }

  get layout(): Layout {
    return this.#fields.layout;
  }

  take(record: CsvRecord): void {
    const { width } = this.#fields.layout;
    const isPlain = record.count === width && record.lineCount === 1 && !record.misquoted && !record.tooWide;
    if (isPlain) this.#takeFields(record);
    else this.#takeUnusual(record);
  }

  #takeFields(record: CsvRecord): void {
    if (!this.#headersAreUnreadable && this.#headers.mayBeHeader(record) && this.#takeHeader(record)) return;
    const unreadable = this.#fields.read(record);
    if (unreadable === READABLE) this.#take(this.#fields);
    else if (!this.#takeHeader(record)) this.#fields.rejectField(unreadable);
  }

  #takeUnusual(scanned: CsvRecord): void {
    const { dialect, format } = this.#file;
    const { layout } = this;
    if (scanned.lineCount > 1 && scanned.quotedDelimiters >= layout.width - 1 && this.#takeSwallowed(scanned)) return;
    const record = this.#withBackslashes(scanned) ?? scanned;
    if (record.broken) {
      const cause = 'A quote opens a cell and never closes it. Close it, or remove it.';
      this.#fields.rejectRecord(record, 'unclosed_quote', () => cause);
    } else if (record.hasWidth(layout.width) || format.mend?.(record, layout, dialect.delimiter)) {
      this.#takeFields(record);
    } else if (!this.#takeHeader(record)) {
      this.#fields.rejectRecord(record, 'column_count', () => wrongWidth(record, layout, dialect.delimiter));
    }
  }

  #takeHeader(record: CsvRecord): boolean {
    const layout = this.#headers.layoutIn(record);
    if (layout && layout !== this.layout) this.#take = this.#begin(layout);
    return layout !== undefined;
  }

  #begin(layout: Layout): Take {
    const typed = this.#file.format.fields.filter(({ type }, at) => type !== 'text' && layout.cells[at] !== -1);
    this.#headersAreUnreadable = typed.length > 1;
    this.#fields.layout = layout;
    return this.#under(layout);
  }

  /** A faulty line read again with `\"` for a quote, for files whose first such cell comes after their start. */
  #withBackslashes(record: CsvRecord): CsvRecord | undefined {
    const { delimiter, backslashes } = this.#file.dialect;
    const isSound = (found: CsvRecord) => !found.broken && !found.misquoted && found.hasWidth(this.layout.width);
    if (backslashes || record.lineCount > 1 || isSound(record) || !record.source().includes('\\"')) return undefined;
    const again = recordOfLine(record.source(), record.line, delimiter, true);
    return isSound(again) ? again : undefined;
  }

  /** Takes the lines of `record` one by one if they are rows, and warns if they may be. */
  #takeSwallowed(record: CsvRecord): boolean {
    const { dialect, format, isFirst } = this.#file;
    const swallowed = swallowedRows(record, this.layout, dialect, format.fields);
    if (!swallowed) return false;
    const fate = swallowed.areRows
      ? 'They were read as rows, and the line that opens the quote was rejected'
      : 'They were read as one cell';
    this.#rows.warn(
      'stray_quote',
      `has a quote${isFirst ? ` at line ${record.line}` : ''} that opens a cell of ${record.lineCount} lines, of which ${swallowed.count} look like rows. ${fate}. If the quote is a stray one, remove it.`,
    );
    if (!swallowed.areRows) return false;
    for (const line of swallowed.lines) if (line.broken || !line.isEmptyFrom(0)) this.take(line);
    return true;
  }
}

function wrongWidth(record: CsvRecord, { width, names, line }: Layout, delimiter: string): string {
  const cells = record.tooWide ? 'too many cells' : `${record.count} ${record.count === 1 ? 'cell' : 'cells'}`;
  const counts = `The row has ${cells}, and ${line > 0 ? `the header has ${width}` : `should have ${width}`}`;
  const shown = delimiter === '\t' ? 'a tab' : `"${delimiter}"`;
  if (record.count >= width) return `${counts}. Put quotes around cells that hold ${shown}, or name every column.`;
  const from = names[record.count] ? `, so it ends before ${names[record.count]}` : '';
  return `${counts}${from}. Give every row all its cells, with ${shown} between them.`;
}

function evidenceIn({ start, dialect, layout, format }: Examined): Evidence {
  const headers = new HeaderWatch(layout, dialect, format);
  const byField = format.fields.map(() => new Set<string>());
  const all = new Set<string>();
  visitRecords(start, dialect, (record) => {
    if (record.line <= layout.line || (headers.mayBeHeader(record) && headers.layoutIn(record))) return true;
    if (!record.hasWidth(headers.layout.width)) return true;
    for (const [field, cell] of headers.layout.cells.entries()) {
      if (format.fields[field]?.type !== 'text') byField[field]?.add(record.text(cell));
    }
    if (record.line <= ROWS_OF_ALL_CELLS) for (const cell of record.cells()) all.add(cell);
    return true;
  });
  return { byField: byField.map((cells) => [...cells]), all: [...all] };
}
