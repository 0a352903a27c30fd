import { nearest, oneOf } from '../formats/text/suggest.ts';
import { placeFlag } from '../place-flag.ts';
import { type PublishedTable, viewName } from './catalog.ts';
import type { Database } from './database.ts';
import { runCommand } from './find-table.ts';
import { LOOKUPS } from './lookups.ts';
import { isDemoLake, recentReports } from './reports.ts';
import { knownTable, TABLES_OF_JOBS } from './schemas.ts';

const ABSENT_COLUMN =
  /Referenced column "(\w+)" (?:was )?not found|does not have a column named "(\w+)"|Column "(\w+)" does not exist/;

/** Advice for a statement that names a view that the lake lacks. */
export async function adviceOnView(
  absent: string,
  views: readonly PublishedTable[],
  database: Database,
): Promise<string> {
  const lines = [`The lake at ${database.lake.addressOf('')} has no view ${absent}.`];
  const [job, tables] =
    [...TABLES_OF_JOBS].find(([job, tables]) => tables.some(({ name }) => viewName(job, name) === absent)) ?? [];
  if (job) {
    const isGdelt = tables?.some(({ name }) => name === 'coverage');
    const isDemo = isDemoLake(await recentReports(database.lake));
    const command =
      isGdelt || isDemo
        ? runCommand(database, { job, isDemo })
        : `fanlake run ${job} <input>${placeFlag(database.options)}`;
    lines.push('Make it with:', `  ${command}`);
  }
  // A quake's dataset ends in its time, which nobody remembers.
  const lookups = LOOKUPS.map(({ schema }) => ({ view: schema.name, dataset: '', table: schema.name }));
  const near = nearest(absent, [...views, ...lookups], ({ view, dataset, table }) => [
    view,
    dataset.replace(/-\d\w+$/, '') + table,
  ]);
  if (near.length > 0) lines.push(`Did you mean ${oneOf(near.map(({ view }) => view))}?`);
  else if (views.length > 0) lines.push(`It has: ${views.map(({ view }) => view).join(', ')}.`);
  else if (!job) lines.push('It has no tables yet. Try: fanlake demo');
  return lines.join('\n');
}

/** Advice for a statement that names a column that `--columns` could add to one of its tables. */
export function adviceOnColumn(message: string, named: readonly PublishedTable[], { options }: Database): string[] {
  const column = ABSENT_COLUMN.exec(message)?.slice(1).find(Boolean)?.toLowerCase();
  const owner = named.find(({ table }) => knownTable(table)?.extraColumns?.some(({ name }) => name === column));
  if (!owner) return [];
  return [
    `The dataset ${owner.dataset} was loaded without the column ${column}. Read its files again with:`,
    `  fanlake dataset rebuild ${owner.dataset} --columns all${placeFlag(options)}`,
  ];
}
