// A job in plain JavaScript has had no compiler look at it, and these mistakes would give a wrong table.

import { UsageError } from '../contracts/errors.ts';
import { type Columns, isText } from './columns.ts';
import type { RowsDefinition } from './rows.ts';
import type { TotalsDefinition } from './totals.ts';

export function checkRows(table: string, definition: RowsDefinition<Columns>): void {
  const { columns, key, keep = 'first', sortBy = [], overlapBy = [], dimensions = [], partitionBy } = definition;
  const hashed = partitionBy && 'hash' in partitionBy ? partitionBy.hash : [];
  const ranks = typeof keep === 'object' ? keep.greatest : [];
  checkNames(table, columns, [...(key ?? []), ...sortBy, ...overlapBy, ...hashed, ...ranks, ...dimensions.flat(2)]);
  for (const roles of dimensions) {
    const types = new Set(roles.map((role) => role.map((name) => columns[name]).join()));
    if (types.size !== 1 || types.has('')) throw fault(table, 'columns of the same types in each role of a dimension');
  }
  if (key && hashed.some((name) => !key.includes(name))) {
    throw fault(table, 'a hash of key columns only, so that rows with one key meet');
  }
  if (keep === 'once-per-id' && !(key?.length === 1 && columns[key[0] ?? ''] === 'int')) {
    throw fault(table, 'a key of one int column for once-per-id');
  }
  const time = partitionBy && ('day' in partitionBy ? partitionBy.day : 'hour' in partitionBy && partitionBy.hour);
  if (time && columns[time] !== 'timestamp' && !(columns[time] === 'date' && 'day' in partitionBy)) {
    throw fault(table, `a ${'day' in partitionBy ? 'date or ' : ''}timestamp column to partition by, not ${time}`);
  }
}

export function checkTotals(table: string, definition: TotalsDefinition<Columns, string, string>): void {
  const { input, groupBy, measures, partitionBy } = definition;
  checkRows(table, { columns: input, key: groupBy, partitionBy });
  for (const [name, { value }] of Object.entries(measures)) {
    const taken = [value.of, value.by].filter((column) => column !== undefined);
    checkNames(table, input, taken);
    if (groupBy.includes(name))
      throw fault(table, `another name for the measure ${name}, which is a column of groupBy`);
    const takesText = value.kind === 'count' || value.kind === 'distinct';
    if (!takesText && taken.some((column) => isText(input[column] ?? 'text'))) {
      throw fault(table, `numbers for the measure ${name}, not text`);
    }
  }
}

function checkNames(table: string, columns: Columns, names: readonly string[]): void {
  const unknown = names.find((name) => !Object.hasOwn(columns, name));
  if (unknown !== undefined) throw fault(table, `a column ${unknown}. It has ${Object.keys(columns).join(', ')}`);
}

function fault(table: string, need: string): UsageError {
  return new UsageError(`The table ${table} needs ${need}.`);
}
