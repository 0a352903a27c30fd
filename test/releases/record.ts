// Records what the present build stores, as the lake that later releases must open: node test/releases/record.ts
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openLocal } from '../../lib/local/open-local.ts';
import { FORMAT } from '../../lib/pipeline/state/records.ts';
import { DATASETS, STORE_FILE, writeSlot } from './inputs.ts';

const folder = mkdtempSync(join(tmpdir(), 'fanlake-'));
const root = join(folder, 'lake');
const inputs = writeSlot(folder, 0);
for (const [job, name, layout] of DATASETS) {
  const flags = ['--name', name, '--layout', layout, '--lake', root];
  execFileSync(process.execPath, [join(import.meta.dirname, '../../dist/cli.js'), 'run', job, ...inputs, ...flags]);
}

const { store, lake } = openLocal(root);
const items = [...store.latest().getRange()]
  .filter(({ key, value }) => !key.startsWith('!') && !value.expires)
  .map(({ key, value }) => {
    const [pk, sk] = key.split('\x1f');
    return { pk, sk, ...value };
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
