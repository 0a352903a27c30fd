import { join } from 'node:path';
import { GlueClient } from '@aws-sdk/client-glue';
import { beforeAll, describe, expect, test } from 'vitest';
import { updateCatalog } from '../../lib/aws/athena/catalog.ts';
import { defineTable } from '../../lib/contracts/table.ts';
import { createParquetEncoder } from '../../lib/formats/parquet/writer.ts';
import sampleMentions from '../../lib/samples/sector-trends.ts';
import sampleActivity from '../../lib/samples/user-activity.ts';
import { readTemplate } from '../../scripts/local-stack/template.ts';
import { fanlake } from '../support/cli.ts';
import { duckdb } from '../support/tables.ts';
import { copyOfTables, drop, intercept, putFiles, useStack } from './harness.ts';

/** What Glue calls each type that DuckDB finds in a Parquet file. */
const GLUE_TYPES = {
  DATE: 'date',
  VARCHAR: 'string',
  'VARCHAR[]': 'array<string>',
  BIGINT: 'bigint',
  DOUBLE: 'double',
  TIMESTAMP: 'timestamp',
  'TIMESTAMP WITH TIME ZONE': 'timestamp',
};

const template = readTemplate('');
const declared = [...template.resources('AWS::Glue::Table').values()].map(({ TableInput }) => TableInput);
const queries = [...template.resources('AWS::Athena::NamedQuery').values()];
const use = useStack();
const prefixOf = ({ StorageDescriptor }) => StorageDescriptor.Location.replace(use.lake.addressOf(''), '');

async function partsOf(table) {
  return join(await copyOfTables(use.lake, prefixOf(table)), prefixOf(table), '**/part-*');
}

beforeAll(async () => {
  // Some files of each month, so that a roll-up has days to weigh.
  const { files } = sampleMentions({ seed: 1, scale: 0.3 });
  const inputs = [
    await putFiles(
      use.lake,
      'news',
      files.filter((_, index) => index % 200 < 2),
    ),
  ];
  for (const job of ['country-tone', 'events', 'sector-trends'])
    await drop(use.stack, { job, inputs, layout: 'packed' });
  const [{ bytes }] = sampleActivity({ seed: 1, scale: 0.01 }).files;
  const exports = await putFiles(use.lake, 'activity', [{ name: 'batch_2024-01-01.csv', bytes }]);
  await drop(use.stack, { job: 'user-activity', name: 'Users.v2', inputs: [exports], format: 'both' });
});

test('every published table is in Glue, under the name that fanlake sql gives it, with its columns and days', async () => {
  const parts = (await use.lake.list('tables/')).map(({ path }) => path);
  const nameOf = (path) => path.split('/').slice(1, 3).join('_').toLowerCase().replace(/\W/g, '_');
  expect(new Set(use.stack.glueTables.keys())).toEqual(new Set(parts.map(nameOf)));
  for (const table of use.stack.glueTables.values()) {
    const found = await duckdb('DESCRIBE FROM read_parquet($1, hive_partitioning = false)', [await partsOf(table)]);
    expect(table.StorageDescriptor.Columns).toEqual(
      found.map((column) => ({ Name: column.column_name, Type: GLUE_TYPES[column.column_type] })),
    );
    const own = parts.filter((path) => nameOf(path) === table.Name && path.endsWith('.parquet'));
    const days = own.flatMap((path) => /dt=([\d-]+)/.exec(path)?.[1] ?? []);
    const { Parameters, StorageDescriptor } = table;
    // A day out of the range would give no rows and no error.
    expect(Parameters['projection.dt.range']).toBe(days[0] && `${days[0]},${days.at(-1)}`);
    const folders = days.map((day) => Parameters['storage.location.template'].replace(/\$\{dt\}/, day));
    expect(new Set(own.map((path) => use.lake.addressOf(path).replace(/part-.*/, '')))).toEqual(
      new Set(days[0] ? folders : [StorageDescriptor.Location]),
    );
  }
});

test.each(declared)('the template declares $Name as a run leaves it, but for its range', (table) => {
  const { VersionId: _, Parameters, ...updated } = use.stack.glueTables.get(table.Name);
  expect(table).toEqual({ ...updated, Parameters: { ...Parameters, 'projection.dt.range': '1979-01-01,NOW+1YEARS' } });
});

describe('the catalog', () => {
  const update = (dataset, more) =>
    updateCatalog({ glue: new GlueClient({ endpoint: use.stack.endpoint }), DatabaseName: 'fanlake' }, use.lake, {
      dataset,
      today: '2024-06-01',
      ...more,
    });
  const columnsIn = (name) => use.stack.glueTables.get(name).StorageDescriptor.Columns.map(Object.values).map(String);
  const rangeOf = (name) => use.stack.glueTables.get(name).Parameters['projection.dt.range'];
  function publish(folder, columns) {
    const path = `tables/${folder}/part-0.parquet`;
    return use.lake.write(path, createParquetEncoder(defineTable('t', columns)).finish());
  }

  test('has the columns of all days of a snapshot, and keeps the partition key apart from them', async () => {
    await publish('days/t/parquet/dt=2024-01-01', { Name: 'text', old: 'date' });
    await publish('days/t/parquet/dt=2024-01-02', { name: 'text', dt: 'timestamp' });
    await update('days', { daysMayDiffer: true });
    expect(columnsIn('days_t')).toEqual(['name,string', 'dt,timestamp', 'old,date']);
    expect(use.stack.glueTables.get('days_t').PartitionKeys).toEqual([{ Name: 'dt_', Type: 'string' }]);
  });

  test('takes a table that is published only as CSV, as text', async () => {
    await use.lake.write('tables/plain/t/csv/part-0.csv', [Buffer.from('shop,"a, ""b"""\r\nLeeds,1\r\n')]);
    await update('plain');
    expect(columnsIn('plain_t')).toEqual(['shop,string', 'a, "b",string']);
    expect(use.stack.glueTables.get('plain_t').Parameters['skip.header.line.count']).toBe('1');
  });

  test('keeps datasets of like names apart, and removes only the table that is gone', async () => {
    await publish('a-b/t/parquet', { first: 'int' });
    await publish('a_b/t/parquet', { second: 'double' });
    for (const dataset of ['a-b', 'a_b', 'a-b', 'a_b']) await update(dataset);
    expect([columnsIn('a_b_t'), columnsIn('a_b_t_2')]).toEqual([['first,bigint'], ['second,double']]);
    await use.lake.remove(['tables/a-b/t/parquet/part-0.parquet']);
    await update('a-b');
    expect([...use.stack.glueTables.keys()].filter((name) => name.startsWith('a_b'))).toHaveLength(1);
  });

  test('leaves a growing range open, and never narrows it by an older listing', async () => {
    const addDay = (day) => publish(`growing/t/parquet/dt=${day}`, { n: 'int' });
    await addDay('2024-05-30').then(() => update('growing'));
    expect(rangeOf('growing_t')).toBe('2024-05-30,NOW+1DAYS');
    await addDay('2024-05-01');
    const remove = intercept(use.stack, async (call, next) => {
      if (call.operation === 'UpdateTable' && remove()) await addDay('2014-01-01').then(() => update('growing'));
      return next(call);
    });
    await update('growing');
    expect(rangeOf('growing_t')).toBe('2014-01-01,NOW+1DAYS');
  });
});

test.each(queries)('the saved query $Name agrees with fanlake query', async ({ Name, QueryString }) => {
  const table = declared.find((one) => QueryString.includes(`FROM ${one.Name}\n`));
  const view = `WITH ${table.Name} AS (FROM read_parquet($1, hive_types = { dt: VARCHAR }))`;
  const saved = await duckdb(`${view} ${QueryString}`, [await partsOf(table)]);

  const [question, , period] = Name.toLowerCase().split(' ');
  const { stdout } = await fanlake(
    ['query', question, '--by', period, '--from', '2015', '--stack', 'fanlake', '--output', 'json'],
    use,
  );
  const columns = Object.keys(saved[0]);
  const comparable = (rows) => rows.map((row) => columns.map((name, at) => (at < 3 ? row[name] : Number(row[name]))));
  const [found, wanted] = [saved, JSON.parse(stdout)].map((rows) => comparable(rows).sort());
  expect(found).toEqual(wanted.map((row) => row.map((cell, at) => (at < 3 ? cell : expect.closeTo(cell, 8)))));
});
