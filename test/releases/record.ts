// Records what the present build stores, as the lake that later releases must open: node test/releases/record.ts
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openLocal } from '../../lib/local/open-local.ts';
import { FORMAT } from '../../lib/pipeline/state/records.ts';
import { DATASETS, load, STORE_FILE } from './inputs.ts';

const folder = mkdtempSync(join(tmpdir(), 'fanlake-'));
const root = join(folder, 'lake');
for (const dataset of DATASETS) await load(root, dataset, dataset.write(folder, 0));

/** The ledger names each file by its path on this machine. */
function withoutFolder(value) {
  if (typeof value === 'string') return value.replaceAll(folder, '/synthetic');
  if (Array.isArray(value)) return value.map(withoutFolder);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, withoutFolder(field)]));
}

const { store, lake } = openLocal(root);
const items = [...store.latest().getRange()]
  .filter(({ key, value }) => !key.startsWith('!') && !value.expires)
  .map(({ key, value }) => {
    const [pk, sk] = key.split('\x1f');
    const record = value.record && { record: JSON.parse(value.record) };
    return { pk, sk, ...withoutFolder({ ...value, ...record }) };
  });
const objects = { note: 'Made from synthetic rows.' };
for (const { path } of await lake.list('store/')) objects[path] = Buffer.from(await lake.read(path)).toString('base64');
await store.close();

// A store of the lasting items alone, since the free pages of the first one name this machine and its folders.
const lasting = openLocal(join(folder, 'lasting'));
await lasting.state.put(items);
await lasting.store.close();

const save = (ending, content) =>
  writeFileSync(join(import.meta.dirname, `format-${FORMAT}.${ending}`), content, { flag: 'wx' });
save('mdb.gz', gzipSync(readFileSync(join(folder, 'lasting', STORE_FILE))));
save('spills.json', `${JSON.stringify(objects, undefined, 2)}\n`);
rmSync(folder, { recursive: true });
