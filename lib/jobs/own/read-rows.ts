import type { MapInput } from '../../contracts/job.ts';
import type { RowCounter } from '../../contracts/row-counts.ts';
import { decodingFor } from '../../formats/records/delimited.ts';
import type { Field, RecordFormat, TypedRecord } from '../../formats/records/format.ts';
import { readRecords } from '../../formats/records/read.ts';
import { dayText } from '../../formats/text/day.ts';
import { linesOf } from '../../formats/text/lines.ts';
import { textRuns } from '../../formats/text/runs.ts';
import type { Columns, Row } from './definition.ts';

/** Where a row was read, and the way to reject it. */
export interface Origin {
  readonly line: number;
  reject(reason: string, cause: () => string): void;
}

export type Take = (row: Row<Columns | 'lines'>, origin: Origin) => void;

const DAYS_REMEMBERED = 50_000;

/** Hands on each line that is not blank. */
export async function readLines(input: MapInput, rows: RowCounter, format: RecordFormat, take: Take): Promise<void> {
  let text = '';
  const origin = {
    line: 0,
    reject: (reason: string, cause: () => string) => rows.reject(reason, origin.line, () => text, cause),
  };
  for await (const run of textRuns(input, decodingFor(format, rows))) {
    for (text of linesOf(run)) {
      origin.line = ++rows.lines;
      if (text.trim() !== '') take(text, origin);
    }
  }
}

/** Hands on each readable record as an object. */
export function readObjects(input: MapInput, rows: RowCounter, format: RecordFormat, take: Take): Promise<void> {
  const { fields } = format;
  const days = new Map<number, string>();
  function cellOf(record: TypedRecord, at: number, { type }: Field) {
    if (type === 'text') return record.text(at) || null;
    const value = record.numbers[at] as number;
    if (Number.isNaN(value)) return null;
    if (type !== 'date') return type === 'timestamp' ? new Date(value) : value;
    let day = days.get(value);
    if (day !== undefined) return day;
    day = dayText(value);
    if (days.size < DAYS_REMEMBERED) days.set(value, day);
    return day;
  }
  return readRecords(input, rows, format, (record) => {
    const row: Record<string, Row<Columns>[string]> = {};
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at] as Field;
      row[field.name] = cellOf(record, at, field);
    }
    take(row, record);
  });
}
