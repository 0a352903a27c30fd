/** What a job's module may import from 'fanlake'. On Lambda this is all of it, so nothing here needs a native package. */
export { FileError, RunError, UsageError } from './contracts/errors.ts';
export type {
  Headline,
  Job,
  JobOptions,
  MapInput,
  MapOutput,
  Recipe,
  ReduceInput,
  ReduceOutput,
} from './contracts/job.ts';
export { batchOfRows, type Cell, type ColumnType, defineTable, type TableSchema } from './contracts/table.ts';
export { defineJob } from './define-job/define-job.ts';
export type { Entry, MapContext, Row } from './define-job/definition.ts';
export { columnKey, columnName } from './formats/csv/names.ts';
export { decodingFor, findDelimitedStart, readDelimited } from './formats/records/delimited.ts';
export type { DelimitedRecord, Field, Layout, RecordFormat, TypedRecord } from './formats/records/format.ts';
export { findRecordStart, readRecords } from './formats/records/read.ts';
export {
  CONVENTION_FLAGS,
  type Conventions,
  choiceOf,
  conventionsOf,
  DATE_FLAGS,
  ENCODING_FLAG,
} from './formats/text/conventions.ts';
export { addDays, DAY_MS, dayNumber, dayText, spanOf } from './formats/text/day.ts';
export { compareUtf8, composed, decodeText } from './formats/text/decode.ts';
export { findLineStart, linesOf } from './formats/text/lines.ts';
export { textRuns } from './formats/text/runs.ts';
export { parseDate, parseTime } from './formats/text/times.ts';
export { parseDecimal, parseNumber } from './formats/text/values.ts';
export * as gdelt from './gdelt/api.ts';
export { identifyText } from './intake/data-files.ts';
export type { Frame } from './shapes/frame.ts';
export { count, countIf, distinct, max, mean, min, sum, weightedMean, weightedSum } from './shapes/measures.ts';
export { DroppedColumns } from './shapes/records/dropped-columns.ts';
export { withPublishedNames } from './shapes/records/further-columns.ts';
export { RecordWriter } from './shapes/records/record-writer.ts';
export { rows } from './shapes/rows.ts';
export { collectTables, type FrameOf, lendTables, reduceTables } from './shapes/shape.ts';
export { totals } from './shapes/totals.ts';
export { totalsOnce } from './shapes/totals-once.ts';
export type { TableWriter } from './shapes/writer.ts';
