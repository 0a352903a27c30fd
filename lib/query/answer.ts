import type { Result } from './database.ts';
import type { Value } from './values.ts';

/** A streamed result, with notes for the user. */
export interface StreamedAnswer extends Result {
  /** Sentences on what the rows lack, such as gaps in coverage. */
  notes: string[];
  whenEmpty?: string;
  /** Columns whose lists are written as a published table's are: joined by `;`. */
  joined?: readonly string[];
}

export interface Answer<Row = Record<string, Value>> {
  columns: string[];
  rows: Row[];
  /** Sentences on what the rows lack, such as gaps in coverage. */
  notes: string[];
}

/** Rows that are already in memory, as a result. */
export function resultOfRows<Column extends string>(
  columns: readonly Column[],
  rows: readonly Record<Column, Value>[],
): Result {
  async function* batches() {
    if (rows.length > 0) yield rows.map((row) => columns.map((name) => row[name]));
  }
  return { columns: [...columns], batches: batches() };
}

export async function collect<Row>({ columns, batches, notes }: StreamedAnswer): Promise<Answer<Row>> {
  const rows: Row[] = [];
  for await (const batch of batches) {
    for (const row of batch) rows.push(Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row);
  }
  return { columns, rows, notes };
}
