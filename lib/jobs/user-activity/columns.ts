import type { TableSchema, TextSlices } from '../../contracts/table.ts';
import { columnKey, columnName, symbolsOf } from '../../formats/csv/names.ts';
import type { Layout } from '../../formats/records/format.ts';
import { compareUtf8 } from '../../formats/text/decode.ts';
import type { Frame } from '../../shapes/frame.ts';
import type { Dropped } from './drop.ts';
import { ADDED_COLUMNS, SESSIONS, USUAL_COLUMNS } from './tables.ts';

const named = (columns: TableSchema['columns'], key: string) => columns.find(({ name }) => columnKey(name) === key);

/**
 * The columns of a file that the job only passes on. Each is stored under its name and then its symbols, `price $`, so
 * that it is not taken for another file's `price €`.
 */
export function otherColumns({ names, cells }: Layout, dropped: Dropped) {
  const taken = new Set(SESSIONS.table.columns.map(({ name }) => name));
  return names.flatMap((written, cell) => {
    const key = columnKey(written);
    // The row numbers that pandas and R put first are not data, and added columns are worked out afresh.
    if (cells.includes(cell) || (cell === 0 && /^(?:unnamed0)?$/.test(key)) || named(ADDED_COLUMNS, key)) return [];
    const usual = named(USUAL_COLUMNS, key)?.name;
    const base = usual ?? (columnName(written) || `column_${cell + 1}`);
    const name = unique(base, taken, usual ? '' : symbolsOf(written));
    return { name, cell, isDropped: dropped.has(base) || dropped.has(name) };
  });
}

/** The sessions with the columns of `cleaned`, under their published names. The files' order of them plays no part. */
export function withPublishedNames(
  sessions: Frame,
  dropped: Dropped,
): { frame: Frame; columns: TableSchema['columns'] } {
  const stored = sessions.fields.map(({ name }) => name);
  const taken = new Set(stored.filter((name) => !name.includes(' ')));
  const extra = stored.filter((name) => ![...USUAL_COLUMNS, ...ADDED_COLUMNS].some((column) => column.name === name));
  let frame = sessions;
  const others = extra.sort(compareUtf8).flatMap((storedName) => {
    const [base = '', symbols] = storedName.split(' ');
    const name = symbols ? unique(base, taken) : base;
    frame = frame.with(name, 'text', sessions.column(storedName) as TextSlices);
    return name !== base && dropped.has(base) ? [] : { name, type: 'text' as const };
  });
  return { frame, columns: [...USUAL_COLUMNS.filter(({ name }) => taken.has(name)), ...others, ...ADDED_COLUMNS] };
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
