import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { eventLine } from '../gdelt/harness.ts';
import { runHere } from './run-here.ts';
import { writeFiles } from './saved-files.ts';

/** Gives new folders that last until all tests of the file have ended. Call it at the top of the file. */
export function lastingFolders() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'fanlake-')));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => mkdtempSync(join(root, 'folder-'));
}

let nextId = 1;

/** One made-up GDELT file a day, from rows of `[day, actor 1, actor 2, tone, articles, other cells]`. */
export function eventFiles(events) {
  const files = {};
  for (const [day, first, second, tone, articles, cells] of events) {
    const digits = day.replaceAll('-', '');
    const name = `${digits}000000.export.CSV`;
    const row = { GLOBALEVENTID: nextId++, SQLDATE: digits, DATEADDED: `${digits}000000`, AvgTone: tone };
    const actors = { Actor1CountryCode: first, Actor2CountryCode: second, NumArticles: articles };
    files[name] = (files[name] ?? '') + eventLine({ ...row, ...actors, ...cells });
  }
  return files;
}

/** Runs a job on `{ name: contents }`, which it saves in `folder`. */
export function runFiles(folder, files, options) {
  return runHere({ inputs: [writeFiles(folder, files)], ...options });
}

/** Runs a job on its own synthetic sample. */
export async function runSample(folder, job, scale, options) {
  const sample = (await import(`../../lib/samples/${job}.ts`)).default({ seed: 1, scale });
  const files = Object.fromEntries(sample.files.map(({ name, bytes }) => [name, bytes]));
  return runFiles(folder, files, { job, ...options, options: { ...sample.options, ...options.options } });
}
