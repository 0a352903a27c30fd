// Records what a release's own functions store: node test/aws/record-release.ts BUILT_CHECKOUT FORMAT
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { DATASETS, writeSlot } from '../releases/inputs.ts';

const [checkout, format] = process.argv.slice(2);
const { startStack } = await import(pathToFileURL(resolve(checkout, 'scripts/local-stack/stack.ts')).href);
const { lake, clients, template, settle, stop } = await startStack();

const folder = mkdtempSync(join(tmpdir(), 'fanlake-'));
for (const file of writeSlot(folder, 0)) await lake.write(`incoming/news/${basename(file)}`, [readFileSync(file)]);
rmSync(folder, { recursive: true });
await lake.write('incoming/logs/a.txt', [
  Buffer.from('INFO, 2017-03-23T10:00:00+00:00, ghtorrent-1 -- api_client.rb: made up\n'),
]);

const requests = DATASETS.filter(({ since, write }) => since <= format && write === writeSlot).map(
  ({ job, name, layout = 'packed' }) => ({
    job,
    name,
    layout,
    inputs: [lake.addressOf('incoming/news/')],
  }),
);
for (const request of [
  ...requests,
  { job: 'crawler-logs', name: 'logs', inputs: [lake.addressOf('incoming/logs/')] },
]) {
  await lake.write(`manifests/${request.name}.json`, [Buffer.from(JSON.stringify(request))]);
  await settle();
}

const { Items, LastEvaluatedKey } = await clients.dynamo.send(
  new ScanCommand({ TableName: template.outputs.StateTable }),
);
if (LastEvaluatedKey) throw new Error('The table has outgrown one page.');
const base64 = (bytes) => Buffer.from(bytes).toString('base64');
const objects = {};
for (const { path } of await lake.list(''))
  if (!path.startsWith('manifests/')) objects[path] = base64(await lake.read(path));
const text = JSON.stringify({ note: 'Made from synthetic rows.', Items, objects }, (_, value) =>
  value?.B instanceof Uint8Array ? { B: base64(value.B) } : value,
);
writeFileSync(join(import.meta.dirname, `format-${format}.json.gz`), gzipSync(text), { flag: 'wx' });
await stop();
