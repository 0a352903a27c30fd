import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeFile } from '../cli/files.ts';
import { scratch } from '../support/cli.ts';
import { tableHashes } from '../support/tables.ts';
import { DATASETS, load, STORE_FILE, writeSlot } from './inputs.ts';

/** The store's own file, so that a change to its encoding, or to LMDB's, is noticed too. */
function restore(format) {
  const recorded = (ending) => readFileSync(join(import.meta.dirname, `format-${format}.${ending}`));
  const { note: _, ...spills } = JSON.parse(recorded('spills.json'));
  const lake = scratch();
  writeFile(lake, STORE_FILE, gunzipSync(recorded('mdb.gz')));
  for (const [path, base64] of Object.entries(spills)) writeFile(lake, path, Buffer.from(base64, 'base64'));
  return lake;
}

/** A recording holds no tables, and the test runner rewrites the source of the own job. */
const EXPECTED_WARNINGS = ['restored', 'job_changed'];

describe.each([1, 2])('what was stored in format %i', (format) => {
  const recorded = DATASETS.filter(({ since }) => since <= format);

  test.each(recorded)('opens whole, and takes more files: $name', async (dataset) => {
    const [old, fresh, folder] = [restore(format), scratch(), scratch()];
    const [held, more] = [dataset.write(folder, 0), dataset.write(folder, 1)];
    // A file with no slot is known by its path, and the recorded one's is gone.
    const { files, warnings } = await load(old, dataset, typeof dataset.job === 'string' ? [...held, ...more] : more);
    expect(files.loaded + files.unchanged).toBe(files.listed);
    expect(warnings.filter(({ kind }) => !EXPECTED_WARNINGS.includes(kind))).toEqual([]);
    const { files: all } = await load(fresh, dataset, [...held, ...more]);
    expect(files.loaded).toBe(all.loaded / 2);
    expect(Object.keys(tableHashes(fresh)).length).toBeGreaterThan(0);
    expect(tableHashes(old)).toEqual(tableHashes(fresh));
  });
});

describe('a file that repeats rows which format 1 stored', () => {
  async function loadExtract(name, kind) {
    const dataset = DATASETS.find((found) => found.name === name);
    const [lake, folder] = [restore(1), scratch()];
    const slot = writeSlot(folder, 0);
    const lines = readFileSync(slot[kind === 'events' ? 0 : 1], 'utf8').split(/(?<=\n)/);
    const report = await load(lake, dataset, [writeFile(folder, 'extract.csv', lines.slice(1, 3).join(''))]);
    return { lake, report, dataset, slot };
  }

  test.each([
    ['tone-items', 'events'],
    ['tone-packed', 'events'],
    ['sectors', 'mentions'],
  ])('gets a warning that names both, where they have no ids: %s, %s', async (name, kind) => {
    const { report } = await loadExtract(name, kind);
    const message = expect.stringMatching(/extract\.csv and .*20240301001500.*may hold/);
    expect(report.warnings).toMatchObject([{ kind: 'overlap', message }]);
  });

  test.each(['events', 'sectors'])('adds nothing, where they have ids: %s', async (name) => {
    const { lake, report, dataset, slot } = await loadExtract(name, 'events');
    expect([report.warnings, report.rows.skipped]).toEqual([[], { duplicate: 2 }]);
    const fresh = scratch();
    await load(fresh, dataset, slot);
    expect(tableHashes(lake)).toEqual(tableHashes(fresh));
  });
});
