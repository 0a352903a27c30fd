import { isDeepStrictEqual } from 'node:util';
import type { PublishedTable } from '../query/catalog.ts';
import { attach, type Database } from '../query/database.ts';
import type { Span } from '../query/span.ts';
import { type Changes, changesKeeping, findChanges, recordOf } from './changes.ts';
import { type Column, columnsOf, takes } from './columns.ts';
import { copyRows } from './copy.ts';
import { fitsIndex, keysOf } from './keys.ts';
import { type PartRecord, qualified, type TableRecord, type Target, writeRecord } from './records.ts';
import { alterColumns, countRows, createIndex, createTable, dropIndex, removeRows } from './table-statements.ts';

/** An export's source, target and days, and the notes that it collects for the user. */
export type Export = { database: Database; target: Target; span: Partial<Span>; notes: Set<string> };

export type ExportedTable = {
  dataset: string;
  /** Its name in PostgreSQL. */
  table: string;
  /** The rows that the table has after the export. */
  rows: number;
  parts_written: number;
  rows_written: number;
  rows_removed: number;
};

const rowsIn = (parts: readonly PartRecord[]) => parts.reduce((sum, { rows }) => sum + rows, 0);

/**
 * Brings the table `name` up to date with a published one. Undefined if it is new and has no parts in the export's
 * days.
 */
export async function exportTable(
  job: Export,
  table: PublishedTable,
  name: string,
  earlier: TableRecord | undefined,
): Promise<ExportedTable | undefined> {
  const { database, target } = job;
  const { columns, changes } = await plan(job, table, name, earlier);
  const { kept, outdated, fresh } = changes;
  if (!earlier && columns.length === 0) return undefined;

  const parts: PartRecord[] = [];
  for (const part of fresh) parts.push(await recordOf(database, table, part, columns));
  let removed = 0;
  if (earlier) {
    removed = await removeRows(target, name, kept.length > 0 ? outdated : 'all');
    await alterColumns(target, name, earlier.columns, columns);
  } else {
    await createTable(target, name, columns);
  }
  // A table keeps its indexes until its columns change.
  let keys = isDeepStrictEqual(columns, earlier?.columns) ? earlier?.keys : undefined;
  if (fresh.length > 0 || !keys)
    keys = await fill(job, { ...table, parts: fresh }, { name, columns, keys }, rowsIn(parts));

  const { dataset } = table;
  const lake = database.lake.addressOf('');
  const record = { name, lake, dataset, columns, keys: keys ?? [], parts: [...kept, ...parts] };
  if (JSON.stringify(record) !== JSON.stringify(earlier)) await writeRecord(target, record);
  const rows = rowsIn(record.parts);
  return {
    dataset,
    table: name,
    rows,
    parts_written: fresh.length,
    rows_written: rowsIn(parts),
    rows_removed: removed,
  };
}

/** The columns that the table will have, and the parts to remove and to copy. */
async function plan(
  { database, target, span, notes }: Export,
  table: PublishedTable,
  name: string,
  earlier: TableRecord | undefined,
): Promise<{ columns: Column[]; changes: Changes }> {
  const exported = earlier?.parts ?? [];
  const everything = changesKeeping([], exported, table.parts, span);
  const columnsIn = async ({ fresh }: Changes) =>
    fresh.length > 0 || (table.columns && !earlier)
      ? columnsOf(database, await attach(database, { ...table, parts: fresh }, 'exported'))
      : undefined;

  let changes = await findChanges(database, table.parts, exported, span);
  if (earlier && (await countRows(target, name)) !== rowsIn(exported)) {
    notes.add(`Rows of ${name} were added or deleted in the database, so it was written anew.`);
    changes = everything;
  }
  const freshColumns = await columnsIn(changes);
  if (!earlier || changes.kept.length === 0) return { columns: freshColumns ?? earlier?.columns ?? [], changes };
  const isAlike = !freshColumns || isDeepStrictEqual(freshColumns, earlier.columns);
  const isPartGone = changes.outdated.some(({ path }) => !changes.fresh.some((part) => part.path === path));
  if (isAlike && !isPartGone) return { columns: earlier.columns, changes };

  // A table's days may have different columns, so its full set of columns comes from all its parts.
  const columns = (await columnsIn(everything)) ?? earlier.columns;
  const fit = (freshColumns ?? []).every((fresh) => columns.some((column) => takes(column, fresh)));
  return { columns, changes: fit && isDeepStrictEqual(columns, earlier.columns) ? changes : everything };
}

/**
 * Copies the rows of `table`, and returns the keys that have an index. If `keys` is not given, it chooses and creates
 * them.
 */
async function fill(
  { database, target, notes }: Export,
  table: PublishedTable,
  { name, columns, keys }: { name: string; columns: Column[]; keys?: string[][] },
  expectedRows: number,
): Promise<string[][]> {
  const view = await attach(database, table, 'exported');
  const present = await columnsOf(database, view);
  const indexed: string[][] = [];
  for (const key of keys ?? (await keysOf(database, table.table, view, columns))) {
    if (await fitsIndex(database, view, present, key)) {
      indexed.push(key);
    } else {
      await dropIndex(target, name, key);
      notes.add(`${name} has no index on ${key.join(', ')}, since a value there is too long for one.`);
    }
  }

  const { rows, hadNul } = await copyRows(database, view, target.client, qualified(target, name), present);
  // DuckDB's client gives no error for a stream that fails midway, so the rows are counted.
  if (rows !== expectedRows) throw new Error(`only ${rows} of the ${expectedRows} rows of ${name} could be read`);
  if (hadNul) notes.add(`PostgreSQL cannot store the NUL character, so ${name} has U+FFFD in its place.`);
  if (!keys) {
    for (const key of indexed) await createIndex(target, name, key);
    await target.client.query(`ANALYZE ${qualified(target, name)}`);
    for (const column of columns.filter((column) => column.name !== column.source)) {
      notes.add(`The column ${column.source} of ${name} is named ${column.name}, since PostgreSQL refuses its name.`);
    }
  }
  return indexed;
}
