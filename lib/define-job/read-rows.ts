import type { MapInput } from '../contracts/job.ts';
import type { RowCounter } from '../contracts/row-counts.ts';
import { decodingFor } from '../formats/records/delimited.ts';
import type { RecordFormat } from '../formats/records/format.ts';
import { readRecords } from '../formats/records/read.ts';
import { dayText } from '../formats/text/day.ts';
import { linesOf } from '../formats/text/lines.ts';
import { textRuns } from '../formats/text/runs.ts';
import type { ValueType } from './definition.ts';
import { rowMaker } from './unrolled.ts';

/** Where a row was read, and the way to reject it. */
export interface Origin {
  readonly line: number;
  reject(reason: string, cause: () => string): void;
}

export type Take = (row: object | string, origin: Origin) => void;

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

/** A reader that hands on each readable record as an object of these fields. */
export function objectReader(fields: readonly { name: string; type: ValueType }[]): typeof readLines {
  const rowOf = rowMaker(fields, rememberedDayText);
  return (input, rows, format, take) => readRecords(input, rows, format, (record) => take(rowOf(record), record));
}

const days = new Map<number, string>();

function rememberedDayText(day: number): string {
  let text = days.get(day | 0);
  if (text !== undefined) return text;
  text = dayText(day);
  if (days.size < DAYS_REMEMBERED) days.set(day | 0, text);
  return text;
}
