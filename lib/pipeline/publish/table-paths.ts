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
 * A part's name includes the number of buckets. A new part replaces the old one of the same name, and all others are
 * removed first. So parts that split the keys differently never lie side by side, and no row shows twice.
 */
export function snapshotPartName(partition: string, buckets: number): string {
  return buckets > 1 ? `${partition}-of-${buckets}` : partition;
}
