import type { MapInput } from '../../contracts/job.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import type { ColumnType } from '../../contracts/table.ts';
import { CellReader } from '../../formats/csv/cells.ts';
import { findHeader, namesAmong } from '../../formats/csv/header.ts';
import { openCsv } from '../../formats/csv/reader.ts';
import type { CsvRecord } from '../../formats/csv/record.ts';
import type { Conventions } from '../../formats/text/conventions.ts';
import { dayText } from '../../formats/text/day.ts';
import { lines } from '../../formats/text/lines.ts';
import { isMissing } from '../../formats/text/values.ts';
import type { Columns, Row } from './definition.ts';

/** Takes a row that was read well, with its line and its text as the file has it. */
export type Take = (row: Row<Columns | 'lines'>, line: number, text: () => string) => void;

export async function readLines(input: MapInput, rows: RowCounter, take: Take): Promise<void> {
  for await (const batch of lines(input.chunks, input.head)) {
    for (const line of batch) {
      rows.lines++;
      if (line.trim() !== '') take(line, rows.lines, () => line);
    }
  }
}

export async function readRecords(
  input: MapInput,
  rows: RowCounter,
  take: Take,
  columns: Columns,
  conventions: Conventions,
) {
  const file = await openCsv(input, namesAmong(Object.keys(columns)));
  const header = findHeader(file, Object.keys(columns));
  const wanted = Object.entries(columns).map(([name, type]) => ({ name, type, cell: header.positionOf(name) }));
  const cellsOf = (...types: ColumnType[]) => wanted.filter(({ type }) => types.includes(type)).map(({ cell }) => cell);
  const reader = new CellReader(
    file,
    { dates: cellsOf('date', 'timestamp'), numbers: cellsOf('int', 'double') },
    conventions,
  );

  /** The row, or the reason to reject it. */
  function rowOf(record: CsvRecord): Row<Columns> | string {
    if (record.broken) return 'unclosed_quote';
    if (!record.hasWidth(header.names.length)) return 'column_count';
    const row: Record<string, Row<Columns>[string]> = {};
    for (const { name, type, cell } of wanted) {
      const value = typedCell(reader, record, cell, type);
      if (value === undefined && !isMissing(record.text(cell)))
        return type === 'int' || type === 'double' ? 'bad_number' : 'bad_date';
      row[name] = value ?? null;
    }
    return row;
  }

  const [first = { name: '', cell: 0 }] = wanted;
  rows.lines = await file.read(header.line, (record) => {
    const row = rowOf(record);
    const mayBeHeader = typeof row === 'string' || row[first.name] === header.names[first.cell];
    if (mayBeHeader && header.isRepeatedBy(record.cells())) return;
    if (typeof row === 'string') rows.reject(row, record.line, () => record.raw());
    else take(row, record.line, () => record.raw());
  });
}

function typedCell(reader: CellReader, record: CsvRecord, cell: number, type: ColumnType) {
  if (type === 'text') return record.text(cell) || undefined;
  const value = reader[type === 'timestamp' ? 'time' : type === 'date' ? 'date' : 'number'](record, cell);
  if (Number.isNaN(value) || (type === 'int' && !Number.isSafeInteger(value))) return undefined;
  return type === 'timestamp' ? new Date(value) : type === 'date' ? dayText(value) : value;
}
