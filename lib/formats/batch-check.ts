import { RunError } from '../contracts/errors.ts';
import { type Batch, type Column, type ColumnType, rowsIn, type TableSchema } from '../contracts/table.ts';

/** The size that each kind of number stays under. Dates and times are those that have an ISO form in JavaScript. */
const BOUNDS = { int: 2 ** 63, date: 1e8, timestamp: 8.64e15 };

// A batch that does not fit its schema is a fault of the job, and ends the run.

export function checkLengths(schema: TableSchema, batch: Batch): void {
  const short = schema.columns.find((_, at) => !batch[at] || rowsIn([batch[at]]) !== rowsIn(batch));
  if (short) throw fault(schema, short.name, 'lacks a cell for each row');
}

export function checkCells(schema: TableSchema, batch: Batch): void {
  schema.columns.forEach(({ name, type }, at) => {
    const misfit = type === 'text' || type === 'list' ? undefined : findMisfit(batch[at] as Column, type);
    if (misfit !== undefined) throw fault(schema, name, `is of type ${type}, and cannot hold ${misfit}`);
  });
}

function fault(table: TableSchema, column: string, what: string): RunError {
  return new RunError(`Column "${column}" of table "${table.name}" ${what}. Correct the job.`);
}

function findMisfit(cells: Column, type: Exclude<ColumnType, 'text' | 'list'>): string | undefined {
  if ('starts' in cells) return 'text';
  if (type === 'double' && cells instanceof Float64Array) return undefined;
  const bound = type === 'double' ? Number.NaN : BOUNDS[type];
  const whole = type === 'int' || type === 'date';
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] ?? Number.NaN;
    if (typeof cell !== 'number') return 'text';
    if (Math.abs(cell) >= bound || (whole && Math.floor(cell) < cell)) return String(cell);
  }
  return undefined;
}
