import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { readReport } from '../../lib/pipeline/report/report-files.ts';
import { functionsOf } from '../../scripts/local-stack/functions.ts';
import { Instances } from '../../scripts/local-stack/instances.ts';
import { putSampleRun, SAMPLE_RUN, SAMPLE_STEPS } from '../../scripts/local-stack/sample-run.ts';
import { startStack } from '../../scripts/local-stack/stack.ts';
import { readTemplate } from '../../scripts/local-stack/template.ts';
import { scratch } from '../support/cli.ts';

const [PLAN, DISPATCH, , GATHER] = SAMPLE_STEPS;

/** Events in the order in which they make sense, and the report of the sample run after them. */
const STORIES = [
  [[...SAMPLE_STEPS, 'ended-report.json', 'drop-files.json'], { status: 'complete', files: { loaded: 1 } }],
  [[PLAN, DISPATCH, 'dead-letter-task.json', GATHER, 'reduce-finish.json'], { status: 'failed', files: { failed: 1 } }],
  [
    ['plan-test-event.json', 'schedule-daily.json', 'sweeper-timer.json', 'dead-letter-plan.json'],
    { status: 'failed' },
  ],
];

test('every file in events/ is in a story, but for the one that the stack sends', () => {
  expect(new Set([...STORIES.flatMap(([files]) => files), 'run-ended.json'])).toEqual(new Set(readdirSync('events')));
});

test.each(STORIES)('the events %j run', async (files, report) => {
  const stack = await startStack();
  onTestFinished(stack.stop);
  await putSampleRun(stack.lake);
  for (const file of files) {
    const { name } = stack.functions.find((lambda) => file.startsWith(lambda.name));
    const { result, error } = await stack.invoke(name, JSON.parse(readFileSync(join('events', file), 'utf8')));
    expect([file, error, result.batchItemFailures ?? []]).toEqual([file, undefined, []]);
  }
  expect(await readReport(stack.lake, SAMPLE_RUN)).toMatchObject(report);
  expect(stack.denied).toEqual([]);
});

test('npm run invoke plays the earlier events, and shows what the one asked for did', async () => {
  const invoke = (...args) => promisify(execFile)(process.execPath, ['scripts/invoke.ts', ...args]);
  const { stdout, stderr } = await invoke('reduce', 'events/reduce-partition.json');
  expect(JSON.parse(stdout)).toEqual({ batchItemFailures: [] });
  expect(stderr).toContain('tables/country-tone/pairs/parquet/dt=2024-03-01/part-0.parquet');
  await expect(invoke('mop')).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining('Usage') });
});

test("npm run local-aws serves the sample, and writes each function's variables for sam local invoke", async () => {
  const out = join(scratch(), 'env.json');
  const child = spawn(process.execPath, ['scripts/local-aws.ts', '--port', '0', '--bind', '127.0.0.1', '--out', out]);
  onTestFinished(() => void child.kill());
  await once(child.stdout, 'data');
  const variables = JSON.parse(readFileSync(out, 'utf8'));
  // SAM passes on only the variables that the template names.
  for (const { id, environment } of functionsOf(readTemplate('')))
    expect(Object.keys(variables[id])).toEqual(Object.keys(environment));

  // Only the file's variables lead to the sample. The SDK's own lead to a server that refuses everything.
  const refuser = createServer((_, response) => response.writeHead(400).end()).listen(0, '127.0.0.1');
  await once(refuser, 'listening');
  const instances = new Instances(`http://127.0.0.1:${refuser.address().port}`, () => {});
  onTestFinished(() => {
    instances.stop();
    refuser.close();
  });
  const plan = functionsOf(readTemplate('')).find(({ name }) => name === 'plan');
  const event = JSON.parse(readFileSync(join('events', PLAN), 'utf8'));
  expect(await instances.invoke({ ...plan, environment: variables.PlanFunction }, event)).toEqual({
    result: { runs: [SAMPLE_RUN] },
  });
});
