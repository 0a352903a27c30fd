import { once } from 'node:events';
import type { Cell } from '../contracts/table.ts';
import { textCell } from '../formats/csv/writer.ts';
import type { StreamedAnswer } from '../query/answer.ts';
import type { Value } from '../query/values.ts';
import { textTable } from './text-table.ts';
import { count } from './wording.ts';

export type OutputFlags = { output?: 'table' | 'csv' | 'json' };

/** How a result is shown to people. */
export interface Layout {
  /** The names of the columns that `label` returns. */
  columns?: string[];
  /** Changes cells into what people read, such as names for codes. */
  label?(row: Cell[]): Cell[];
  /** Text to print under the table. It gets every row before `label`, or no rows if there are too many. */
  summary?(rows: Cell[][]): string;
}

/** The most rows to show on a terminal without `--output`. */
const ROWS_ON_TERMINAL = 1000;
const ROWS_SUMMARISED = 300_000;

/** Rows on stdout, and all else on stderr. CSV and JSON are written as they come. */
export async function printResult(result: StreamedAnswer, { output }: OutputFlags, layout: Layout = {}): Promise<void> {
  const chosen = output ?? (process.stdout.isTTY ? 'table' : 'csv');
  const limit = output ? Number.POSITIVE_INFINITY : ROWS_ON_TERMINAL;
  const rows = await (chosen === 'table'
    ? printTable(result, layout, limit)
    : chosen === 'csv'
      ? printCsv(result)
      : printJson(result));
  if (rows === 0 && result.whenEmpty) console.error(result.whenEmpty);
  for (const note of result.notes) console.error(note);
}

async function printTable(result: StreamedAnswer, layout: Layout, limit: number): Promise<number> {
  const { columns = result.columns, label = (row: Cell[]) => row, summary } = layout;
  const cellsOf = flattener(result);
  const most = summary ? Math.max(limit, ROWS_SUMMARISED) : limit;
  const rows: Cell[][] = [];
  for await (const batch of result.batches) {
    for (const row of batch) rows.push(cellsOf(row));
    if (rows.length > most) break;
  }
  await write(`${textTable(columns, rows.slice(0, limit).map(label))}\n`);
  if (rows.length > limit) {
    console.error(`Only the first ${count(limit)} rows are shown. For all, add --output table, csv or json.`);
  }
  if (summary && rows.length > 0) await write(`\n${summary(rows.length > most ? [] : rows)}\n`);
  return rows.length;
}

async function printCsv(result: StreamedAnswer): Promise<number> {
  const { columns, batches } = result;
  const cellsOf = flattener(result);
  const lineOf = (row: readonly Value[]) => `${cellsOf(row).map(csvCell).join(',') || '""'}\n`;
  let rows = 0;
  await write(lineOf(columns));
  for await (const batch of batches) {
    rows += batch.length;
    await write(batch.map(lineOf).join(''));
  }
  return rows;
}

/** One array, with a row a line. */
async function printJson({ columns, batches }: StreamedAnswer): Promise<number> {
  const keys = columns.map((name) => `${JSON.stringify(name)}:`);
  let rows = 0;
  for await (const batch of batches) {
    const objects = batch.map((row) => `{${row.map((value, index) => keys[index] + JSON.stringify(value)).join(',')}}`);
    await write(`${rows === 0 ? '[' : ','}\n${objects.join(',\n')}`);
    rows += batch.length;
  }
  await write(rows === 0 ? '[]\n' : '\n]\n');
  return rows;
}

/** Turns a row into cells. A list or a struct is JSON, but for the lists of tables, which stay as in their CSV. */
function flattener({ columns, joined = [] }: StreamedAnswer): (row: readonly Value[]) => Cell[] {
  const isJoined = columns.map((name) => joined.includes(name));
  const isTextList = (value: Value): value is string[] =>
    Array.isArray(value) && value.every((item) => typeof item === 'string');
  return (row) => row.map((value, at) => (isJoined[at] && isTextList(value) ? value.join(';') : cellOf(value)));
}

function cellOf(value: Value): Cell {
  return value === null || typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
}

function csvCell(cell: Cell): string {
  // A negative number that is kept as text for its many digits is not a formula, and needs no guard.
  if (typeof cell === 'string') return /^-[\d.]{16,}$/.test(cell) ? cell : textCell(cell);
  return String(cell ?? '');
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}
