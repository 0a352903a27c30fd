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
    const { files, warnings } = (await runJob(old, args)).report;
    expect(warnings).toEqual([]);
    expect([files.unchanged, files.loaded]).toEqual([files.listed / 2, files.listed / 2]);
    await runJob(fresh, args);
    expect(Object.keys(tableHashes(fresh)).length).toBeGreaterThan(1);
    expect(tableHashes(old)).toEqual(tableHashes(fresh));
  });
});

test.each([
  ['country-tone', 'tone-items', 0, true],
  ['country-tone', 'tone-packed', 0, true],
  ['sector-trends', 'sectors', 1, true],
  ['sector-trends', 'sectors', 0, false],
  ['events', 'events', 0, false],
])(
  'rows of format 1 that another file repeats count once, or a warning names both: %s as %s, file %i',
  async (job, name, kind, warns) => {
    const [lake, folder] = [restore(1), scratch()];
    const slot = writeSlot(folder, 0);
    const lines = readFileSync(slot[kind], 'utf8').split(/(?<=\n)/);
    const extract = writeFile(folder, 'extract.csv', lines.slice(1, 3).join(''));
    const { report } = await runJob(lake, [job, extract, '--name', name]);
    const both = expect.stringMatching(/extract\.csv and .*20240301001500/);
    expect(report.warnings).toMatchObject(warns ? [{ kind: 'overlap', message: both }] : []);
    if (warns) return;
    const fresh = scratch();
    await runJob(fresh, [job, ...slot, '--name', name]);
    expect(tableHashes(lake)).toEqual(tableHashes(fresh));
  },
);
