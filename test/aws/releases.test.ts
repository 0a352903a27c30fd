import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { beforeAll, expect, test } from 'vitest';
import { counted } from '../cli/files.ts';
import { DATASETS, writeSlot } from '../releases/inputs.ts';
import { scratch } from '../support/cli.ts';
import { readTable } from '../support/tables.ts';
import { copyOfTables, drop, putFiles, useStack } from './harness.ts';

/* The table and the bucket as the functions of the release with stored format 1 left them. */

const use = useStack();

beforeAll(async () => {
  const { Items, objects } = JSON.parse(gunzipSync(readFileSync('test/aws/format-1.json.gz')), (key, value) =>
    key === 'B' ? Buffer.from(value, 'base64') : value,
  );
  const TableName = use.stack.template.outputs.StateTable;
  for (const Item of Items) await use.stack.clients.dynamo.send(new PutItemCommand({ TableName, Item }));
  for (const [path, base64] of Object.entries(objects)) await use.lake.write(path, [Buffer.from(base64, 'base64')]);
});

async function partsOf(dataset) {
  const prefix = `tables/${dataset}/`;
  return (await use.lake.list(prefix)).map(({ path, version }) => [path.slice(prefix.length), version]);
}

test.each(DATASETS.filter(({ since, write }) => since === 1 && write === writeSlot))(
  '$job as $name takes a new file, and then has the bytes of a new dataset',
  async ({ job, name, layout }) => {
    const files = writeSlot(scratch(), 1).map((file) => ({ name: basename(file), bytes: readFileSync(file) }));
    const inputs = [await putFiles(use.lake, 'news', files)];
    const report = await drop(use.stack, { job, name, layout, inputs });
    const half = report.files.listed / 2;
    expect(report).toMatchObject({
      status: 'complete',
      files: counted({ loaded: half, unchanged: half }),
      warnings: [],
    });
    await drop(use.stack, { job, name: `new-${name}`, inputs });
    expect((await partsOf(name)).length).toBeGreaterThan(1);
    expect(await partsOf(name)).toEqual(await partsOf(`new-${name}`));
  },
);

test('a snapshot is replaced', async () => {
  const bytes = 'WARN, 2017-03-23T11:00:00+00:00, ghtorrent-2 -- api_client.rb: made up\n';
  await drop(use.stack, {
    job: 'crawler-logs',
    name: 'logs',
    inputs: [await putFiles(use.lake, 'logs', [{ name: 'a.txt', bytes }])],
  });
  expect(await readTable(await copyOfTables(use.lake, 'tables/logs/'), 'logs/levels')).toEqual([
    { level: 'WARN', lines: '1' },
  ]);
});

test("the sweeper reads the release's runs", async () => {
  expect(await use.stack.invoke('sweeper', {})).toMatchObject({ result: { nudged: 0, abandoned: 0 } });
});
