import { RunError } from '../contracts/errors.ts';
import { type Batch, type Column, type ColumnType, rowsIn, type TableSchema } from '../contracts/table.ts';

/** The size that each kind of number stays under. Dates and times are those that have an ISO form in JavaScript. */
const BOUNDS = { int: 2 ** 63, date: 1e8, timestamp: 8.64e15 };

/** A batch's columns beside their schema. A batch that does not fit is a fault of the job, and ends the run. */
export function columnsOf(schema: TableSchema, batch: Batch): { name: string; type: ColumnType; cells: Column }[] {
  const rows = rowsIn(batch);
  return schema.columns.map(({ name, type }, index) => {
    const cells = batch[index];
    const label = `Column "${name}" of table "${schema.name}"`;
    if (!cells || rowsIn([cells]) !== rows) throw new RunError(`${label} lacks a cell for each row. Correct the job.`);
    const misfit = type === 'text' || type === 'list' ? undefined : findMisfit(cells, type);
    if (misfit !== undefined)
      throw new RunError(`${label} is of type ${type}, and cannot hold ${misfit}. Correct the job.`);
    return { name, type, cells };
  });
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
