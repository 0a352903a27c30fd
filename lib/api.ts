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
export type { RowCounter } from './contracts/row-counts.ts';
export {
  batchOfRows,
  type Cell,
  type ColumnType,
  defineTable,
  type TableSchema,
  type TextSlices,
} from './contracts/table.ts';
export { LOG_LINE } from './crawler-log/columns.ts';
export { readCrawlerLog } from './crawler-log/read.ts';
export { defineJob } from './define-job/define-job.ts';
export type { Entry, MapContext, Row } from './define-job/definition.ts';
export { utf8Text } from './formats/bytes.ts';
export { columnKey, columnName } from './formats/csv/names.ts';
export { decodingFor, findDelimitedStart, readDelimited, type UnderHeader } from './formats/records/delimited.ts';
export type { DelimitedRecord, Field, Layout, RecordFormat, TypedRecord } from './formats/records/format.ts';
export { Identifiers, NOT_AN_IDENTIFIER } from './formats/records/identifiers.ts';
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
export { nearest, oneOf } from './formats/text/suggest.ts';
export { type DateOrder, parseDate, parseTime } from './formats/text/times.ts';
export { AmbiguousValue, parseDecimal, parseNumber } from './formats/text/values.ts';
export * as gdelt from './gdelt/api.ts';
export { identifyText } from './intake/data-files.ts';
export { NumberColumn, type TextColumn } from './shapes/columns.ts';
export type { Frame } from './shapes/frame.ts';
export { rowsWithIds } from './shapes/join.ts';
export { KeyIndex } from './shapes/key-index.ts';
export { count, countIf, distinct, max, mean, min, sum, weightedMean, weightedSum } from './shapes/measures.ts';
export { compareRows } from './shapes/order.ts';
export { firstRows } from './shapes/preview.ts';
export { DroppedColumns } from './shapes/records/dropped-columns.ts';
export { withPublishedNames } from './shapes/records/further-columns.ts';
export { RecordWriter } from './shapes/records/record-writer.ts';
export { rows } from './shapes/rows.ts';
export { collectTables, type FrameOf, lendTables, reduceTables } from './shapes/shape.ts';
export { type Totals, totals } from './shapes/totals.ts';
export { totalsOnce } from './shapes/totals-once.ts';
export type { TableWriter } from './shapes/writer.ts';
