import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineJob } from '../../lib/index.ts';
import { scratch } from '../support/cli.ts';
import { writeFiles } from '../support/saved-files.ts';
import { runOn } from '../support/text-jobs.ts';

test('a changed job warns only while some file has the rows of another revision', async () => {
  const definition = {
    name: 'days',
    input: { day: 'date' },
    table: 'days',
    columns: { day: 'date' },
    accumulate: 'day',
  };
  const [first, edited] = [(row) => row, (row) => [row, row]].map((map) => defineJob({ ...definition, map }));
  const [lake, folder] = [scratch(), writeFiles(scratch(), { a: 'day\n2024-03-01\n', b: 'day\n2024-03-02\n' })];
  const warningsOf = async (job, name = '') => (await runOn(job, join(folder, name), {}, { lake })).report.warnings;
  const naming = (name) => [
    { kind: 'job_changed', message: expect.stringContaining(`1 of its files, such as ${name}.`) },
  ];

  expect(await warningsOf(first)).toEqual([]);
  expect(await warningsOf(edited, 'a')).toMatchObject(naming('b'));
  expect(await warningsOf(first, 'b')).toMatchObject(naming('a'));
  expect(await warningsOf(edited)).toEqual([]);
});
