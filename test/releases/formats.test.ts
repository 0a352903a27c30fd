import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeFile } from '../cli/files.ts';
import { runJob, scratch } from '../support/cli.ts';
import { tableHashes } from '../support/tables.ts';
import { DATASETS, STORE_FILE, writeSlot } from './inputs.ts';

/** The store's own file, so that a change to its encoding, or to LMDB's, is noticed too. */
function restore(format) {
  const recorded = (ending) => readFileSync(join(import.meta.dirname, `format-${format}.${ending}`));
  const { note: _, ...spills } = JSON.parse(recorded('spills.json'));
  const lake = scratch();
  writeFile(lake, STORE_FILE, gunzipSync(recorded('mdb.gz')));
  for (const [path, base64] of Object.entries(spills)) writeFile(lake, path, Buffer.from(base64, 'base64'));
  return lake;
}

describe.each([1])('what was stored in format %i', (format) => {
  test.each(DATASETS)('opens whole, and takes more files: %s as %s', async (job, name) => {
    const [old, fresh, folder] = [restore(format), scratch(), scratch()];
    const args = [job, ...writeSlot(folder, 0), ...writeSlot(folder, 1), '--name', name];
    const { files } = (await runJob(old, args)).report;
    expect([files.unchanged, files.loaded]).toEqual([files.listed / 2, files.listed / 2]);
    await runJob(fresh, args);
    expect(Object.keys(tableHashes(fresh)).length).toBeGreaterThan(1);
    expect(tableHashes(old)).toEqual(tableHashes(fresh));
  });
});
