import { groupBy } from '../contracts/grouping.ts';
import type { Lake, LakeObject } from '../contracts/ports.ts';
import type { TableSchema } from '../contracts/table.ts';
import { compareUtf8 } from '../formats/text/decode.ts';
import { type Part, parsePartPath } from '../pipeline/publish/table-paths.ts';
import type { Span } from './span.ts';

export type PublishedPart = Part & LakeObject;

export interface PublishedTable {
  dataset: string;
  table: string;
  /** Its name in SQL. */
  view: string;
  /** Each row once: Parquet where a partition has it, else CSV. */
  parts: PublishedPart[];
  /** Set only for an empty table, which has no part to read its columns from. */
  columns?: TableSchema['columns'];
}

/** The tables of GDELT datasets, whose `dt=` folders only repeat their column `day`. */
export const DAY_TABLES = ['pairs', 'events', 'mentions', 'articles', 'sectors', 'coverage'];

const SMALL_BYTES = 32e6;

export function viewName(dataset: string, table: string): string {
  return `${dataset}_${table}`.toLowerCase().replace(/\W/g, '_');
}

/** Every table that has rows, in the whole lake or in one dataset. */
export async function listTables(lake: Lake, dataset?: string): Promise<PublishedTable[]> {
  const objects = await lake.list(dataset === undefined ? 'tables/' : `tables/${dataset}/`);
  const parts = objects.flatMap((object) => {
    const [, owner = '', ...rest] = object.path.split('/');
    const part = parsePartPath(rest.join('/'));
    return part ? [{ ...part, ...object, dataset: owner }] : [];
  });
  const tables = [...groupBy(parts, ({ dataset, table }) => `${dataset}/${table}`)].sort(([a], [b]) =>
    compareUtf8(a, b),
  );
  const taken = new Set<string>();
  return tables.map(([, group]) => {
    const [{ dataset, table }] = group;
    // `tone-2019` and `tone_2019` are two datasets.
    let view = viewName(dataset, table);
    for (let rank = 2; taken.has(view); rank++) view = `${viewName(dataset, table)}_${rank}`;
    taken.add(view);
    return { dataset, table, view, parts: oneFormatEach(group) };
  });
}

/** The table with only the parts that can hold rows of these days. */
export function within(table: PublishedTable, { from, to }: Partial<Span>): PublishedTable {
  const parts = table.parts.filter(({ day }) => !day || (day >= (from ?? day) && day <= (to ?? day)));
  return { ...table, parts };
}

/** The table with only the parts of these days. */
export function onDays(table: PublishedTable, days: readonly string[]): PublishedTable {
  const wanted = new Set(days);
  return { ...table, parts: table.parts.filter(({ day }) => day && wanted.has(day)) };
}

/** The whole table if it is small, and else `needed`, which is a subset of its parts. */
export function wholeIfSmall(table: PublishedTable, needed: PublishedTable): PublishedTable {
  return table.parts.reduce((sum, { size }) => sum + size, 0) <= SMALL_BYTES ? table : needed;
}

/** The days that a table has parts of, in order and each once. */
export function daysOf(table: PublishedTable | undefined): string[] {
  return [...new Set(table?.parts.flatMap(({ day }) => day ?? []))].sort();
}

/** Parquet for the days that have it, and CSV for the rest. A format that was added later may lack the earlier days. */
function oneFormatEach(parts: readonly PublishedPart[]): PublishedPart[] {
  const inParquet = new Set(parts.filter(({ format }) => format === 'parquet').map(({ day }) => day));
  return parts.filter(({ format, day }) => format === 'parquet' || !inParquet.has(day));
}
