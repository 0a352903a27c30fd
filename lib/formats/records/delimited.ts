import { FileError } from '../../contracts/errors.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { type Dialect, dialectOf, visitRecords } from '../csv/dialect.ts';
import type { CsvRecord } from '../csv/record.ts';
import { CsvScanner, certainRecordStart } from '../csv/scanner.ts';
import { isMultiByte } from '../text/encodings.ts';
import { windowText } from '../text/lines.ts';
import type { Decoding, TextInput } from '../text/runs.ts';
import type { DelimitedRecord, Layout, RecordFormat } from './format.ts';
import { firstLayout, isSameLayout, ratingFor } from './header.ts';
import { HeaderWatch } from './header-watch.ts';
import { rowNamesUnder, withRowNames } from './row-shapes.ts';
import { RecordSorter } from './sorter.ts';
import { type OpenText, openText, startOf, wholeLinesOf } from './start.ts';

/** Called for the file's header, and for each later one that differs. It returns what takes the records under it. */
export type UnderHeader = (layout: Layout) => (record: DelimitedRecord) => void;

/** `continues` says that more pieces of the file follow. */
export type RecordInput = TextInput & { continues?: boolean };

export function decodingFor({ conventions, withheldBy }: RecordFormat, rows: RowCounter): Decoding {
  const warn = (kind: string, message: string) => rows.warn(kind, message);
  return { encoding: conventions.encoding, warn, withheld: withheldBy !== undefined };
}

/**
 * Reads CSV or any other delimited text as typed records. It accounts in `rows` for the lines, for each record that it
 * rejects, and for its guesses. The caller counts what it is handed.
 */
export async function readDelimited(input: RecordInput, rows: RowCounter, format: RecordFormat, under: UnderHeader) {
  const text = await openText(input, decodingFor(format, rows));
  await readOpenDelimited({ ...text, continues: input.continues }, rows, format, under);
}

export async function readOpenDelimited(
  { start, runs, isFirst, continues }: OpenText & { continues?: boolean },
  rows: RowCounter,
  format: RecordFormat,
  under: UnderHeader,
): Promise<void> {
  let scanner: CsvScanner | undefined;
  try {
    const { dialect, layout } = examine(start, format, rows);
    const sorter = layout && new RecordSorter({ start, dialect, layout, format, isFirst }, rows, under);
    const take = (record: CsvRecord) => {
      if (sorter) sorter.take(record);
      else if (record.line > 1) throw new FileError('starts with a long stretch of empty rows. Remove them.');
    };
    scanner = new CsvScanner(dialect.delimiter, take, dialect.backslashes);
    if (!format.plain) scanner.shortcut = sorter;
    for await (const run of runs) scanner.push(run);
    scanner.finish();
    rows.lines = scanner.lines;
    if (continues && layout && sorter && !isSameLayout(sorter.layout, layout)) {
      throw new FileError(
        'has a second header with other columns or another order, far into a file that is read in pieces. Split the file at that header, or gzip it so that it is read as one.',
      );
    }
  } finally {
    // Leaving a loop closes the file, which a refusal before the first row would leave open.
    if (!scanner) for await (const _ of runs) break;
  }
}

/** What one examination of a file's head found, for all the places where the file may be cut. */
const dialectsOfHeads = new WeakMap<Uint8Array, Dialect | undefined>();

/** For `Recipe.findRecordStart`. A file whose header is seen to change is not cut, as later pieces could not know. */
export function findDelimitedStart(head: Uint8Array, window: Uint8Array, format: RecordFormat): number | undefined {
  const { encoding } = format.conventions;
  const text = isMultiByte(encoding) ? undefined : windowText(head, window, encoding);
  if (!text) return undefined;
  if (!dialectsOfHeads.has(head)) dialectsOfHeads.set(head, steadyDialect(head, format));
  const dialect = dialectsOfHeads.get(head);
  return dialect && certainRecordStart(text, dialect.delimiter, dialect.backslashes);
}

function steadyDialect(head: Uint8Array, format: RecordFormat): Dialect | undefined {
  const { encoding } = format.conventions;
  const { dialect, layout } = examine(startOf(head, encoding), format);
  if (!layout) return undefined;
  const watch = new HeaderWatch(layout, dialect, format);
  let isSteady = true;
  visitRecords(wholeLinesOf(head, encoding), dialect, (record) => {
    const later = record.line > layout.line && watch.mayBeHeader(record) ? watch.layoutIn(record) : undefined;
    isSteady = !later || isSameLayout(later, layout);
    return isSteady;
  });
  return isSteady ? dialect : undefined;
}

function examine(start: Buffer, format: RecordFormat, rows?: RowCounter): { dialect: Dialect; layout?: Layout } {
  const dialect = dialectOf(start, ratingFor(format));
  const layout = firstLayout(dialect.firstRows, format);
  const rowNames = layout && !format.headerless && rowNamesUnder(layout, dialect, start, format.fields);
  if (rowNames === 'likely') {
    rows?.warn(
      'row_names',
      'has rows with one cell more than its header, and their first was taken for a row name, as R writes them. Name every column in the header to settle it.',
    );
  }
  return { dialect, layout: rowNames ? withRowNames(layout) : layout };
}
