// The columns of a file that a job does not read, and only passes on as text.

import type { TextSlices } from '../../contracts/table.ts';
import { columnKey, columnName, symbolsOf } from '../../formats/csv/names.ts';
import type { Layout } from '../../formats/records/format.ts';
import { compareUtf8 } from '../../formats/text/decode.ts';
import type { Fields, Frame } from '../frame.ts';
import type { DroppedColumns } from './dropped-columns.ts';

/** A published table has those of the `usual` columns that its files had, then their others, and then the `added`. */
export type ColumnOrder = { usual: Fields; added: Fields };

const named = (columns: Fields, key: string) => columns.find(({ name }) => columnKey(name) === key);

/** Each is stored under its name and then its symbols, `price $`, so that it is not taken for another file's `price €`. */
export function furtherColumns({ names, cells }: Layout, stored: Fields, order: ColumnOrder, dropped: DroppedColumns) {
  const taken = new Set(stored.map(({ name }) => name));
  return names.flatMap((written, cell) => {
    const key = columnKey(written);
    // The row numbers that pandas and R put first are not data, and added columns are worked out afresh.
    if (cells.includes(cell) || (cell === 0 && /^(?:unnamed0)?$/.test(key)) || named(order.added, key)) return [];
    const usual = named(order.usual, key)?.name;
    const base = usual ?? (columnName(written) || `column_${cell + 1}`);
    const name = unique(base, taken, usual ? '' : symbolsOf(written));
    return { name, cell, isDropped: dropped.has(base) || dropped.has(name) };
  });
}

/** Collected rows under their published names, and the columns to publish. The files' order of them plays no part. */
export function withPublishedNames(rows: Frame, { usual, added }: ColumnOrder, dropped: DroppedColumns) {
  const stored = rows.fields.map(({ name }) => name);
  const taken = new Set(stored.filter((name) => !name.includes(' ')));
  const extra = stored.filter((name) => ![...usual, ...added].some((column) => column.name === name));
  let frame = rows;
  const others = extra.sort(compareUtf8).flatMap((storedName) => {
    const [base = '', symbols] = storedName.split(' ');
    const name = symbols ? unique(base, taken) : base;
    frame = frame.with(name, 'text', rows.column(storedName) as TextSlices);
    return name !== base && dropped.has(base) ? [] : { name, type: 'text' as const };
  });
  return { frame, columns: [...usual.filter(({ name }) => taken.has(name)), ...others, ...added] };
}

/** Takes `name`, or else `name_2` and so on. */
function unique(name: string, taken: Set<string>, symbols = ''): string {
  for (let copy = 1; ; copy++) {
    const free = `${name}${copy > 1 ? `_${copy}` : ''} ${symbols}`.trim();
    if (taken.has(free)) continue;
    taken.add(free);
    return free;
  }
}
