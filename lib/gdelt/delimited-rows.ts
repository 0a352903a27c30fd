import type { RowCounter } from '../contracts/row-counts.ts';
import { rowsOf } from '../formats/csv/dialect.ts';
import type { CsvRecord } from '../formats/csv/record.ts';
import { CsvScanner } from '../formats/csv/scanner.ts';
import type { RawRow, RowCleaner } from './clean.ts';
import { isDate } from './header.ts';
import type { Layout } from './layout.ts';

/** Reads rows between commas, semicolons or bars, where quotes have their meaning. */
export async function readDelimited(runs: AsyncIterable<Uint8Array>, cleaner: RowCleaner, counter: RowCounter) {
  const { delimiter, headerLine, backslashes } = cleaner.layout;

  function visit(record: CsvRecord): void {
    counter.lines = record.line + record.lineCount - 1;
    const declaration = record.line === 1 && /^"?sep=/i.test(record.raw());
    if (record.line <= headerLine || declaration) return;
    const { layout, isSettled } = cleaner;
    const [width = 0] = layout.widths;
    const found = isSettled && record.hasWidth(width) ? record.cells().slice(0, width) : record.cells();
    const row = { cells: escapedCells(record, layout) ?? found, line: record.line, text: () => record.raw() };
    for (const each of swallowedRows(record, layout) ?? [row]) cleaner.add(each);
  }

  const scanner = new CsvScanner(delimiter, visit, backslashes);
  for await (const run of runs) scanner.push(run);
  scanner.finish();
  counter.lines = scanner.lines;
}

/** Quotes are rare in GDELT's cells, so the first that Spark wrote as `\"` may come long after the file's start. */
function escapedCells(record: CsvRecord, { delimiter, widths }: Layout): string[] | undefined {
  if (!(record.misquoted || record.broken) || !record.raw().includes('\\"')) return undefined;
  const cells = cellsOf(record.raw(), delimiter, true);
  return widths.includes(cells.length) ? cells : undefined;
}

/** Two stray quotes make one cell of all the rows between them. Those are read line by line instead. */
function swallowedRows(record: CsvRecord, layout: Layout): RawRow[] | undefined {
  const { delimiter, backslashes, shape, places, widths } = layout;
  const lines = record.lineCount > 1 ? record.raw().split('\n') : [];
  if ((lines[0]?.split(delimiter).length ?? 0) < Math.min(...widths)) return undefined;
  const rows = lines.map((text, index) => ({
    cells: cellsOf(text, delimiter, backslashes),
    line: record.line + index,
    text: () => text.trimEnd(),
  }));
  const date = places.get(shape.columns[1] as string) ?? -1;
  return rows.slice(1).some(({ cells }) => widths.includes(cells.length) && isDate(cells[date])) ? rows : undefined;
}

function cellsOf(text: string, delimiter: string, backslashes?: boolean): string[] {
  return rowsOf(Buffer.from(`${text}\n`), delimiter, 1, backslashes)[0]?.cells ?? [''];
}
