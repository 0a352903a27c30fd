import type { Column, TableInput } from '@aws-sdk/client-glue';
import { groupBy } from '../../contracts/grouping.ts';
import type { Lake, LakeObject } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { addDays } from '../../formats/text/day.ts';
import { type Part, parsePartPath, tablesPrefix } from '../../pipeline/publish/table-paths.ts';
import { settleAll } from '../batches.ts';
import { columnsOf } from './part-columns.ts';

/** A table whose last day is this recent is probably still growing, so its range of partitions is left open. */
const GROWING_DAYS = 31;

const STORAGE = {
  parquet: {
    InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  },
  csv: {
    InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.serde2.OpenCSVSerde' },
  },
};

type Published = Part & LakeObject;

export type Described = {
  /** The `s3://` folder that holds all formats of the table. */
  folder: string;
  input: TableInput & { Name: string };
};

export type Subject = {
  dataset: string;
  /** True for a snapshot published with `--day`, whose days may have different columns. */
  daysMayDiffer: boolean;
  today: string;
};

/** The Glue definition of each table that a dataset has in the lake. */
export async function describeTables(lake: Lake, subject: Subject): Promise<Described[]> {
  const prefix = tablesPrefix(subject.dataset);
  const parts = (await lake.list(prefix)).flatMap((object) => {
    const part = parsePartPath(object.path.slice(prefix.length));
    return part ? { ...object, ...part } : [];
  });
  return settleAll([...groupBy(parts, ({ table }) => table)], async ([table, all]) => {
    const format = fullerFormat(all);
    const byDay = groupBy(
      all.filter((part) => part.format === format),
      ({ day }) => day,
    );
    const newestFirst = [...byDay.values()].map(([first]) => first).reverse();
    const samples = subject.daysMayDiffer ? newestFirst : newestFirst.slice(0, 1);
    const Columns = distinct((await settleAll(samples, (part) => columnsOf(lake, part, format))).flat());
    const folder = lake.addressOf(`${prefix}${table}/`);
    const Location = `${folder}${format}/`;
    const days = [...byDay.keys()].flatMap((day) => day ?? []);
    const { PartitionKeys = [], Parameters } =
      days.length > 0 ? projection(days, Location, Columns, subject.today) : {};
    const header = format === 'csv' && { 'skip.header.line.count': '1' };
    const input = {
      Name: `${subject.dataset}_${table}`.toLowerCase().replace(/\W/g, '_'),
      TableType: 'EXTERNAL_TABLE',
      PartitionKeys,
      Parameters: { classification: format, ...header, ...Parameters },
      StorageDescriptor: { Location, Columns, ...STORAGE[format] },
    };
    return { folder, input };
  });
}

/** The format that has more days. One that was added later lacks the days that no run has touched since. */
function fullerFormat(parts: readonly Published[]): Format {
  const daysIn = (format: Format) => new Set(parts.filter((part) => part.format === format).map(({ day }) => day)).size;
  return daysIn('csv') > daysIn('parquet') ? 'csv' : 'parquet';
}

/** One column for each name, in lower case, as Glue keeps them. */
function distinct(columns: readonly Column[]): Column[] {
  const byName = groupBy(columns, ({ Name = '' }) => Name.toLowerCase());
  return [...byName].map(([Name, [{ Type }]]) => ({ Name, Type }));
}

/**
 * Lets Athena work the partitions out from a range of days, so that none has to be registered.
 * https://docs.aws.amazon.com/athena/latest/ug/partition-projection-supported-types.html
 */
function projection(days: readonly string[], location: string, columns: readonly Column[], today: string) {
  let key = 'dt';
  while (columns.some(({ Name }) => Name === key)) key += '_';
  const [first, last = today] = [days[0], days.at(-1)];
  const isGrowing = last <= today && last >= addDays(today, -GROWING_DAYS);
  const Parameters = {
    'projection.enabled': 'true',
    [`projection.${key}.type`]: 'date',
    [`projection.${key}.format`]: 'yyyy-MM-dd',
    [`projection.${key}.range`]: `${first},${isGrowing ? 'NOW+1DAYS' : last}`,
    'storage.location.template': `${location}dt=\${${key}}/`,
  };
  return { PartitionKeys: [{ Name: key, Type: 'string' }], Parameters };
}
