import type { Format } from '../../contracts/table.ts';

/** `name` is what follows `part-`. */
export type Part = { table: string; format: Format; day?: string; name: string };

export const tablesPrefix = (dataset: string): string => `tables/${dataset}/`;

/** Below a dataset's prefix: `pairs/parquet/dt=2019-12-01/part-0.parquet`. */
export function partPath({ table, format, day, name }: Part): string {
  return `${table}/${format}/${day ? `dt=${day}/` : ''}part-${name}.${format}`;
}

export function parsePartPath(path: string): Part | undefined {
  const [, table, format, day, name] = /^([^/]+)\/(parquet|csv)\/(?:dt=([\d-]+)\/)?part-([^/]+)\.\2$/.exec(path) ?? [];
  return table && name ? { table, format: format as Format, day, name } : undefined;
}

/** Where a partition of an accumulating dataset is published. */
export function partOfPartition(partition: string): Pick<Part, 'day' | 'name'> {
  const [day, name = '0'] = partition.split('.');
  return { day, name };
}

export function partitionOfPart({ day, name }: Part): string {
  return name === '0' ? `${day}` : `${day}.${name}`;
}

/**
 * A snapshot's part is replaced by the next one of its name, and parts of other names are removed first. So the name
 * says how keys were shared out, or for a moment a new part would stand beside an old one that has some of its rows.
 */
export function snapshotPartName(partition: string, buckets: number): string {
  return buckets > 1 ? `${partition}-of-${buckets}` : partition;
}
