import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seemsLarge, usefulThreads } from '../../lib/local/thread-count.ts';
import { scratch } from '../support/cli.ts';
import { writeFiles } from '../support/saved-files.ts';

const ALL = Number.POSITIVE_INFINITY;
const tiny = (count) => Array(count).fill({ size: 10 });

test.each([
  ['a few small files', { files: tiny(64) }, 0],
  ['a missing file', { files: [{ problem: { outcome: 'missing' } }] }, 0],
  ["a few small files and the user's module", { files: tiny(3), isOwnJob: true }, 1],
  ['many files', { files: tiny(65) }, ALL],
  ['a large file', { files: [{ size: 2e6 }] }, ALL],
  ['a download of unknown size', { files: [{}] }, ALL],
  ['a small file and a large lake', { files: tiny(1), storeBytes: 2e6 }, ALL],
])('a run with %s can use %d threads', (_, workload, threads) => {
  expect(usefulThreads({ storeBytes: 0, isOwnJob: false, ...workload })).toBe(threads);
});

test('a full folder, a glob and many inputs seem large, and a file or a folder of a few do not', () => {
  const folderOf = (length) => writeFiles(scratch(), { ...Array(length).fill('') });
  const [few, many] = [folderOf(64), folderOf(65)];
  const large = [[many], [join(few, '*')], Array(65).fill('s3://bucket/a')];
  const small = [[few], [join(many, '0')], ['s3://bucket/a'], undefined];
  expect([large, small].map((list) => list.map((inputs) => seemsLarge({ inputs })))).toEqual([
    [true, true, true],
    [false, false, false, false],
  ]);
});
