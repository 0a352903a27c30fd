import type { Column, TableInput } from '@aws-sdk/client-glue';
import { groupBy } from '../../contracts/grouping.ts';
import type { Lake, LakeObject } from '../../contracts/ports.ts';
import type { Format } from '../../contracts/table.ts';
import { addDays } from '../../formats/text/day.ts';
import { type Part, parsePartPath, tablesPrefix } from '../../pipeline/publish/table-paths.ts';
import { settleAll } from '../batches.ts';
import { columnsOf } from './part-columns.ts';

/** A table with a day as recent as this is taken to be growing, and its range is left open. */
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
  /** A snapshot's days each have the columns of their own run's files. */
  daysMayDiffer: boolean;
  today: string;
};

/** What Glue must say of each table that a dataset has in the lake. */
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

/** A format that was first asked for in a later run lacks the days that no run has touched since. */
function fullerFormat(parts: readonly Published[]): Format {
  const daysIn = (format: Format) => new Set(parts.filter((part) => part.format === format).map(({ day }) => day)).size;
  return daysIn('csv') > daysIn('parquet') ? 'csv' : 'parquet';
}

/** Glue keeps names in lower case. */
function distinct(columns: readonly Column[]): Column[] {
  const byName = groupBy(columns, ({ Name = '' }) => Name.toLowerCase());
  return [...byName].map(([Name, [{ Type }]]) => ({ Name, Type }));
}

/** https://docs.aws.amazon.com/athena/latest/ug/partition-projection-supported-types.html */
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
