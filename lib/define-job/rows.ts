/** Reads the rows that a job's `map` is handed. */
import type { MapInput } from '../contracts/job.ts';
import type { RowCounter } from '../contracts/row-counts.ts';
import { decodingFor } from '../formats/records/delimited.ts';
import type { RecordFormat, TypedRecord } from '../formats/records/format.ts';
import { readRecords } from '../formats/records/read.ts';
import { dayText } from '../formats/text/day.ts';
import { linesOf } from '../formats/text/lines.ts';
import { textRuns } from '../formats/text/runs.ts';
import type { ValueType } from './definition.ts';
import { remembering } from './remembering.ts';

/** Where a row was read, and the way to reject it. */
export type Origin = Pick<TypedRecord, 'line'> & { reject(reason: string, cause: () => string): void };

export type RowTaker = { take(row: object | string, origin: Origin): void };

/** Hands on each line that is not blank. */
export async function readLines(input: MapInput, rows: RowCounter, format: RecordFormat, to: RowTaker): Promise<void> {
  let text = '';
  const origin = {
    line: 0,
    reject: (reason: string, cause: () => string) => rows.reject(reason, origin.line, () => text, cause),
  };
  for await (const run of textRuns(input, decodingFor(format, rows))) {
    for (text of linesOf(run)) {
      origin.line = ++rows.lines;
      if (text.trim() !== '') to.take(text, origin);
    }
  }
}

/** What a row holds for a `value` among a record's `numbers`. */
const FROM_NUMBER = { int: 'value', double: 'value', date: 'dayText(value | 0)', timestamp: 'new Date(value)' };

/**
 * A reader that hands on each readable record as an object of these fields. The code that makes it is written out for
 * each job, since V8 compiles an object literal to a few stores, whereas a loop would look each name up afresh. Only
 * names reach that code, and as JSON strings.
 */
export function objectReader(fields: readonly { name: string; type: ValueType }[]): typeof readLines {
  const properties = fields.map(({ name, type }, at) => {
    const key = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name);
    if (type === 'text') return `${key}: record.text(${at}) || null`;
    return `${key}: Number.isNaN(value = numbers[${at}]) ? null : ${FROM_NUMBER[type]}`;
  });
  const code = `(to) => (record) => { const { numbers } = record; let value; to.take({ ${properties} }, record); }`;
  const takerFor = new Function('dayText', `return ${code}`)(remembering(dayText));
  return (input, rows, format, to) => readRecords(input, rows, format, takerFor(to));
}
