import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, vi } from 'vitest';
import { itemOf } from '../../lib/aws/attributes.ts';
import { endedRuns, readReport } from '../../lib/pipeline/report/report-files.ts';
import { loopbackEnvironment } from '../../scripts/local-stack/instances.ts';
import { startStack } from '../../scripts/local-stack/stack.ts';
import { writeFile } from '../cli/files.ts';
import { fanlake, scratch } from '../support/cli.ts';

export const SMALLEST_MEMORY = { PlanMemory: '512', MapMemory: '512', ReduceMemory: '512', RecoveryMemory: '512' };

/**
 * One local stack for the tests of a file or a `describe`, filled in before the first of them. Any call that a
 * function's role does not allow fails the test that made it. `parameters` may be a function, called that late,
 * as is `application`, which gives the folder of a bundle.
 */
export function useStack(parameters = {}, application = undefined) {
  const use = { logs: [] };
  beforeAll(async () => {
    const given = typeof parameters === 'function' ? await parameters() : parameters;
    use.stack = await startStack({
      parameters: given,
      application: await application?.(),
      onLog: (line) => use.logs.push(line),
    });
    use.lake = use.stack.lake;
    use.env = loopbackEnvironment(use.stack.endpoint);
  });
  afterEach(() => expect(use.stack.denied.splice(0)).toEqual([]));
  afterAll(() => use.stack.stop());
  return use;
}

/** Sends this process's own clients to a stack for the rest of the test. */
export function pointAt({ endpoint }) {
  vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Puts a layer before the servers for the rest of the test. */
export function intercept(stack, layer) {
  stack.layers.unshift(layer);
  const remove = () => stack.layers.includes(layer) && stack.layers.splice(stack.layers.indexOf(layer), 1);
  onTestFinished(remove);
  return remove;
}

/** The calls that reach the servers from now on. */
export function recordCalls(stack) {
  const calls = [];
  intercept(stack, (call, next) => calls.push(call) && next(call));
  return calls;
}

/** Stands between the triggers and the functions for the rest of the test. */
export function interceptInvocations(stack, wrap) {
  const { invoke } = stack;
  stack.invoke = (name, event) => wrap(name, event, () => invoke(name, event));
  const remove = () => void Object.assign(stack, { invoke });
  onTestFinished(remove);
  return remove;
}

/** Returns the `s3://` prefix that now holds `files` (`{ name, bytes }`). */
export async function putFiles(lake, folder, files) {
  for (const { name, bytes } of files) await lake.write(`incoming/${folder}/${name}`, [Buffer.from(bytes)]);
  return lake.addressOf(`incoming/${folder}/`);
}

export function putFolder(lake, folder) {
  const files = readdirSync(folder).map((name) => ({ name, bytes: readFileSync(join(folder, name)) }));
  return putFiles(lake, basename(folder), files);
}

/** The reports of the runs that end when `cause` is done and all that follows is delivered. */
export async function reportsAfter(stack, cause) {
  const before = await endedRuns(stack.lake);
  await cause();
  await stack.settle();
  const runs = (await endedRuns(stack.lake)).filter((run) => !before.includes(run));
  return Promise.all(runs.map((run) => readReport(stack.lake, run)));
}

/** Runs the command, while the stack delivers whatever follows from its writes. */
export async function commandOn({ stack, env }, args) {
  let hasWritten = false;
  const remove = intercept(stack, async (call, next) => {
    const reply = await next(call);
    hasWritten ||= /^(Put|Send|Copy|Complete)/.test(call.operation);
    return reply;
  });
  let result;
  const ended = fanlake(args, { env }).then((outcome) => (result = outcome));
  while (!result || hasWritten) {
    const isDue = hasWritten;
    hasWritten = false;
    await (isDue ? stack.settle() : Promise.race([ended, sleep(20)]));
  }
  remove();
  return result;
}

/** Puts a manifest in the bucket, and returns the report of the one run that it starts. */
export async function drop(stack, manifest, key = 'manifests/test.json') {
  const text = typeof manifest === 'string' ? manifest : JSON.stringify(manifest);
  const reports = await reportsAfter(stack, () => stack.lake.write(key, [Buffer.from(text)]));
  expect(reports).toHaveLength(1);
  return reports[0];
}

/** A local lake with the bucket's tables. */
export async function copyOfTables(lake, prefix = 'tables/') {
  const folder = scratch();
  for (const { path } of await lake.list(prefix)) writeFile(folder, path, await lake.read(path));
  return folder;
}

export async function storedItems({ clients, template }) {
  const items = [];
  let ExclusiveStartKey;
  do {
    const page = await clients.dynamo.send(
      new ScanCommand({ TableName: template.outputs.StateTable, ExclusiveStartKey }),
    );
    items.push(...page.Items.map(itemOf));
    ExclusiveStartKey = page.LastEvaluatedKey;
  } while (ExclusiveStartKey);
  return items;
}

/** The log lines that are JSON. */
export const parsedLogs = (lines) => lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
