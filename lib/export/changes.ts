import type { PublishedPart, PublishedTable } from '../query/catalog.ts';
import { attach, type Database, rowsOf } from '../query/database.ts';
import { filesOf } from '../query/part-files.ts';
import type { Span } from '../query/span.ts';
import { quoted } from '../query/sql-text.ts';
import { type Column, columnsOf, isTemporal } from './columns.ts';
import type { Bounds, PartRecord } from './records.ts';

/*
 * An exported table has no column that says which part a row came from. Instead each part's record has the bounds of
 * its dates and times, and its rows are removed by those. Parts whose bounds overlap are rewritten together.
 */

export interface Changes {
  /** Parts whose rows stay as they are. */
  kept: PartRecord[];
  /** Parts whose rows are removed. */
  outdated: PartRecord[];
  /** Parts whose rows are copied. */
  fresh: PublishedPart[];
}

const isWithin = ({ day }: { day?: string }, { from, to }: Partial<Span>): boolean =>
  !day || (day >= (from ?? day) && day <= (to ?? day));

/**
 * Compares the exported parts with the lake's. Days outside `span` are left alone, unless they overlap a changed part.
 */
export async function findChanges(
  database: Database,
  parts: readonly PublishedPart[],
  exported: readonly PartRecord[],
  span: Partial<Span>,
): Promise<Changes> {
  const published = new Map(parts.map((part) => [part.path, part]));
  let kept: PartRecord[] = [];
  const outdated: PartRecord[] = [];
  for (const record of exported) {
    const part = published.get(record.path);
    if (!isWithin(record, span) || part?.version === record.version) kept.push(record);
    // A new version may have the same bytes, after a rerun or in a copy of the lake.
    else if (part && (await sha256Of(database, part)) === record.sha256)
      kept.push({ ...record, version: part.version });
    else outdated.push(record);
  }
  // The list grows as it is read, since a part that is rewritten may overlap yet others.
  for (const record of outdated) {
    outdated.push(...kept.filter((other) => overlap(other, record)));
    kept = kept.filter((other) => !overlap(other, record));
  }
  return changesKeeping(kept, outdated, parts, span);
}

export function changesKeeping(
  kept: PartRecord[],
  outdated: PartRecord[],
  parts: readonly PublishedPart[],
  span: Partial<Span>,
): Changes {
  const keptPaths = new Set(kept.map(({ path }) => path));
  const removedDays = new Set(outdated.map(({ day }) => day));
  const fresh = parts.filter(
    (part) => !keptPaths.has(part.path) && (isWithin(part, span) || removedDays.has(part.day)),
  );
  return { kept, outdated, fresh };
}

function overlap(one: PartRecord, other: PartRecord): boolean {
  if (one.rows === 0 || other.rows === 0) return false;
  return Object.entries(one.bounds).every(([column, [first, last]]) => {
    const range = Object.hasOwn(other.bounds, column) ? other.bounds[column] : undefined;
    return !range || (first <= range[1] && range[0] <= last);
  });
}

/** Describes a part, with the bounds by which its rows can later be deleted from a table of these columns. */
export async function recordOf(
  database: Database,
  table: PublishedTable,
  part: PublishedPart,
  columns: readonly Column[],
): Promise<PartRecord> {
  const sha256 = await sha256Of(database, part);
  const view = await attach(database, { ...table, parts: [part] }, 'exported_part');
  const own = await columnsOf(database, view);
  const bounded = columns.filter(
    (column) => isTemporal(column) && own.some(({ source, type }) => source === column.source && type === column.type),
  );
  const ranges = bounded.map(({ source, type }) => {
    const cell = quoted(source);
    // A fixed width, so that the texts sort as the times do.
    const format = type === 'date' ? '%Y-%m-%d' : '%Y-%m-%d %H:%M:%S.%f';
    return `CASE WHEN count(${cell}) = count(*) AND year(min(${cell})) >= 1000 AND year(max(${cell})) <= 9999
      THEN [strftime(min(${cell}), '${format}'), strftime(max(${cell}), '${format}')] END`;
  });
  const [found] = await rowsOf<{ rows: number; ranges: (Bounds[string] | null)[] }>(
    database,
    `SELECT count(*) AS rows, [${ranges}] AS ranges FROM ${view}`,
  );
  const bounds = bounded.flatMap(({ name }, index) => (found?.ranges[index] ? [[name, found.ranges[index]]] : []));
  const { path, day, version } = part;
  return { path, day, version, sha256, rows: found?.rows ?? 0, bounds: Object.fromEntries(bounds) };
}

async function sha256Of(database: Database, part: PublishedPart): Promise<string> {
  const [file] = await filesOf(database, [part]);
  if (file === undefined) throw new Error(`${part.path} was removed while it was read`);
  const [found] = await rowsOf<{ hash: string }>(database, 'SELECT sha256(content) AS hash FROM read_blob($file)', {
    file,
  });
  return found?.hash ?? '';
}
