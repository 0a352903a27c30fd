import { LIMITS } from '../../contracts/limits.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import type { CsvRecord } from '../csv/record.ts';
import type { Shortcut } from '../csv/scanner.ts';
import { CsvFields, READABLE } from './csv-fields.ts';
import { evidenceIn } from './evidence.ts';
import type { DelimitedRecord, Examined, Layout } from './format.ts';
import { HeaderWatch } from './header-watch.ts';
import { joinSplitTime } from './headerless.ts';
import { QuickRecords } from './quick-records.ts';
import { recordOfLine, swallowedRows } from './row-shapes.ts';
import { valueReaders } from './value-reader.ts';

const JOINED_HEADER = 'A header follows the row on its line. End each file with a line break before you join them.';

type Take = (record: DelimitedRecord) => void;

/** Gives each record of a file its fate: it is handed on with its fields read, is a header, or is rejected. */
export class RecordSorter implements Shortcut {
  readonly #file: Examined;
  readonly #rows: RowCounter;
  readonly #fields: CsvFields;
  readonly #headers: HeaderWatch;
  readonly #quick: QuickRecords;
  /** The last line before the rows. */
  readonly #headerLine: number;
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
    this.#headers.knowsLines = isFirst;
    this.#headers.onJoined = (record) => this.#fields.rejectRecord(record, 'column_count', () => JOINED_HEADER);
    this.#headers.onDoubt = (line) =>
      rows.warn(
        'second_header',
        `has a row${isFirst ? ` at line ${line}` : ''} that holds most of its header's names. If it is a second header, split the file there.`,
      );
    this.#quick = new QuickRecords(dialect, format.fields.length);
    if (format.fields.length <= LIMITS.columns) this.#fields.numbers = this.#quick.numbers;
    this.#headerLine = isFirst ? Math.max(layout.line, Number(dialect.declared)) : 0;
    this.#under = under;
    this.#take = this.#begin(layout);
  }

  get layout(): Layout {
    return this.#fields.layout;
  }

  load(bytes: Buffer): boolean {
    // Another file may have used the kernel since the last run.
    this.#fields.hasNewSteps = true;
    return this.#fields.numbers === this.#quick.numbers && this.#quick.load(bytes);
  }

  readOn(from: number, to: number, scanner: { lines: number }): number {
    const fields = this.#fields;
    const quick = this.#quick;
    const { record } = quick;
    let at = from;
    while (at < to && scanner.lines >= this.#headerLine) {
      if (fields.hasNewSteps) {
        quick.plan(fields.layout.width, fields.steps());
        fields.hasNewSteps = false;
      }
      const end = quick.next(at);
      if (end === 0) break;
      at = end;
      record.line = scanner.lines + 1;
      scanner.lines += record.lineCount;
      if (quick.hasFields && (this.#headersAreUnreadable || !this.#headers.mayBeHeader(record))) {
        if (fields.cells !== record) fields.cells = record;
        this.#take(fields);
      } else this.#takeFields(record);
    }
    return at;
  }

  take(record: CsvRecord): void {
    if (record.line <= this.#headerLine) return;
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
    const maySplitTimes = format.headerless && dialect.delimiter === ',';
    if (record.broken) {
      const cause = 'A quote opens a cell and never closes it. Close it, or remove it.';
      this.#fields.rejectRecord(record, 'unclosed_quote', () => cause);
    } else if (record.hasWidth(layout.width) || (maySplitTimes && joinSplitTime(record, layout, format))) {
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
    this.#fields.hasNewSteps = true;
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
