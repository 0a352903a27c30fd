import { readFileSync } from 'node:fs';
import { GetQueueAttributesCommand, PurgeQueueCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { beforeAll, expect, test } from 'vitest';
import { dynamoState } from '../../lib/aws/dynamo-state.ts';
import { STALLED_AFTER } from '../../lib/pipeline/recovery/sweep.ts';
import { activeRuns, noteActive } from '../../lib/pipeline/state/active-runs.ts';
import { findRun } from '../../lib/pipeline/state/run.ts';
import sampleNews from '../../lib/samples/country-tone.ts';
import sampleLogs from '../../lib/samples/crawler-logs.ts';
import { refusal } from '../../scripts/local-stack/calls.ts';
import { counted } from '../cli/files.ts';
import {
  drop,
  intercept,
  interceptInvocations,
  parsedLogs,
  putFiles,
  recordCalls,
  reportsAfter,
  useStack,
} from './harness.ts';

const use = useStack();
const files = sampleNews({ seed: 1, scale: 0.01 }).files.slice(0, 3);
const KILLED = { error: { errorType: 'Sandbox.Timedout', errorMessage: 'Task timed out' } };
let inputs;
let state;

beforeAll(async () => {
  inputs = [await putFiles(use.lake, 'news', files)];
  state = dynamoState(use.stack.clients.dynamo, use.stack.template.outputs.StateTable);
});

const taskIn = (event) => JSON.parse(event.Records?.[0].body ?? '{}');

/** Answers for a function, without calling it, whenever `isMeant` says so of its task. */
const answerFor = (wanted, isMeant, outcome) =>
  interceptInvocations(use.stack, (name, event, invoke) =>
    name === wanted && isMeant(taskIn(event)) ? outcome : invoke(),
  );

/** The alarms of the template that the metrics logged since `from` would raise. */
function alarmsSince(from) {
  const lines = parsedLogs(use.logs.slice(from)).filter(({ _aws }) => _aws);
  const raises = ({ Namespace, MetricName, Dimensions: [{ Name, Value }], Threshold }) =>
    lines.some(
      (line) =>
        line._aws.CloudWatchMetrics[0].Namespace === Namespace && line[Name] === Value && line[MetricName] > Threshold,
    );
  return [...use.stack.template.resources('AWS::CloudWatch::Alarm')]
    .filter(([, alarm]) => raises(alarm))
    .map(([id]) => id);
}

/** Makes every stored time that the sweeper goes by older. */
async function age(milliseconds) {
  for (const active of await activeRuns(state)) {
    const watch = active.watch && { ...active.watch, progressAt: active.watch.progressAt - milliseconds };
    await noteActive(state, { ...active, watch });
    const [item] = await state.get([{ pk: `run#${active.name}#plan`, sk: 'run' }]);
    if (item.record.endedAt)
      await state.put([{ ...item, record: { ...item.record, endedAt: item.record.endedAt - milliseconds } }]);
  }
}

const sweep = async () => (await use.stack.invoke('sweeper', {})).result;

test('a clean run logs each file with its run, and raises no alarm', async () => {
  const from = use.logs.length;
  const { run } = await drop(use.stack, { name: 'clean', inputs });
  const read = parsedLogs(use.logs.slice(from)).filter(({ message }) => message === 'Read a file');
  expect(read.map((line) => [line.run, line.file]).sort()).toEqual(
    files.map(({ name }) => [run, inputs[0] + name]).sort(),
  );
  expect(alarmsSince(from)).toEqual([]);
});

test('a missing object raises an alarm, and its run is announced with its manifest and report', async () => {
  const from = use.logs.length;
  const absent = use.lake.addressOf('incoming/20240101000000.export.CSV.zip');
  const { run, files, rows } = await drop(use.stack, { name: 'short', inputs: [...inputs, absent] });
  expect(alarmsSince(from)).toEqual(['RunsPartialAlarm']);
  const [manifest, report] = ['manifests/test.json', `runs/${run}/report.json`].map(use.lake.addressOf);
  const detail = { stack: 'fanlake', run, job: 'country-tone', dataset: 'short', status: 'partial', error: null };
  expect(use.stack.events.filter((event) => event.detail.run === run)).toEqual([
    { source: 'fanlake', 'detail-type': 'Run ended', detail: { ...detail, files, rows, manifest, report } },
  ]);
  const sample = JSON.parse(readFileSync('events/run-ended.json', 'utf8'));
  expect(Object.keys(sample.detail)).toEqual(Object.keys(use.stack.events.at(-1).detail));
});

test('a run is announced although Glue refuses, and not again when its report is edited days later', async () => {
  const mend = intercept(use.stack, async (call, next) =>
    call.service === 'glue' ? refusal(call, 400, 'AccessDeniedException') : next(call),
  );
  const report = await drop(use.stack, { name: 'no-glue', inputs });
  expect(use.stack.events.splice(0).at(-1).detail.run).toBe(report.run);
  mend();
  const edited = JSON.stringify({ ...report, finished_at: '2024-01-01T00:00:00.000Z' });
  await reportsAfter(use.stack, () => use.lake.write(`runs/${report.run}/report.json`, [Buffer.from(edited)]));
  expect([use.stack.events, use.stack.glueTables.has('no_glue_pairs')]).toEqual([[], true]);
  const QueueUrl = use.stack.template.outputs.ParkedQueueUrl;
  await use.stack.clients.sqs.send(new PurgeQueueCommand({ QueueUrl }));
});

test('a task that throws comes back soon, and after its last attempt its error is in the report', async () => {
  const from = use.logs.length;
  intercept(use.stack, async (call, next) =>
    call.operation === 'GetObject' && call.url.includes(files[0].name)
      ? refusal(call, 400, 'Odd', 'The key is odd')
      : next(call),
  );
  const calls = recordCalls(use.stack);
  const report = await drop(use.stack, { name: 'throws', inputs });
  expect(report).toMatchObject({ status: 'partial', files: counted({ loaded: 2, failed: 1 }) });
  expect(report.problems[0].reason).toContain('The last error was: The key is odd.');
  const waits = calls.filter(
    ({ caller, operation }) => caller === 'MapFunction' && operation === 'ChangeMessageVisibility',
  );
  expect(waits.map(({ body }) => JSON.parse(body).VisibilityTimeout)).toEqual([5, 15, 45, 135]);
  expect(alarmsSince(from)).toEqual(['RunsPartialAlarm', 'FilesFailedAlarm', 'TasksGivenUpAlarm']);
});

test('a file whose function is killed every time reaches the dead-letter queue, and the rest is published', async () => {
  const mend = answerFor('map', ({ index }) => index === 1, KILLED);
  const report = await drop(use.stack, { name: 'killed', inputs });
  expect(report).toMatchObject({ status: 'partial', files: counted({ loaded: 2, failed: 1 }) });
  expect(report.problems[0].reason).toContain('time or memory');
  const logged = parsedLogs(use.logs).findLast(({ message }) => message === 'Gave up on a task');
  expect(logged).toMatchObject({ run: report.run, file: report.problems[0].file });
  mend();
  expect((await drop(use.stack, { name: 'killed', inputs })).files).toEqual(counted({ loaded: 1, unchanged: 2 }));
});

test.each([
  ['plan', undefined, 'Planning failed. The last error was: Task timed out.'],
  ['map', 'dispatch', 'No file could be loaded.'],
  ['reduce', 'gather', 'The gather stage failed.'],
  ['reduce', 'reduce', 'The partition 20'],
  ['reduce', 'finish', 'The finish stage failed.'],
])('a run ends as failed when %s is killed at every %s task', async (name, kind, error) => {
  const from = use.logs.length;
  answerFor(name, (task) => task.kind === kind, KILLED);
  const report = await drop(use.stack, { name: `no-${kind}`, inputs });
  expect(report).toMatchObject({ status: 'failed', error: expect.stringContaining(error) });
  expect(alarmsSince(from)).toEqual(expect.arrayContaining(['RunsFailedAlarm', 'TasksGivenUpAlarm']));
});

test.each([
  ['map', 'map'],
  ['reduce', 'finish'],
])('the sweeper moves on a run that lost the messages of its %s function', async (name, kind) => {
  const mend = answerFor(name, (task) => task.kind === kind, { result: { batchItemFailures: [] } });
  const manifest = Buffer.from(JSON.stringify({ name: `lost-${kind}`, inputs }));
  expect(await reportsAfter(use.stack, () => use.lake.write('manifests/lost.json', [manifest]))).toEqual([]);
  mend();
  expect(await sweep()).toMatchObject({ nudged: 0 });
  await age(STALLED_AFTER);
  const from = use.logs.length;
  expect(await reportsAfter(use.stack, sweep)).toMatchObject([{ status: 'complete', files: counted({ loaded: 3 }) }]);
  expect(alarmsSince(from)).toEqual(['RunsStalledAlarm']);
});

test('the sweeper publishes a snapshot that was committed and never shown, and clears its run away', async () => {
  intercept(use.stack, async (call, next) =>
    call.caller === 'ReduceFunction' && call.url.includes('/tables/') && call.method === 'PUT'
      ? refusal(call, 400, 'Odd')
      : next(call),
  );
  const logs = [await putFiles(use.lake, 'logs', sampleLogs({ seed: 1, scale: 0.01 }).files)];
  const { run, status } = await drop(use.stack, { job: 'crawler-logs', inputs: logs });
  expect([status, await use.lake.list('tables/crawler-logs/')]).toEqual(['failed', []]);
  expect(await findRun(state, run)).toHaveProperty('endedAt');
  await age(STALLED_AFTER);
  await sweep();
  expect(await use.lake.list('tables/crawler-logs/')).toHaveLength(5);
  expect([await activeRuns(state), await use.lake.list('work/')]).toEqual([[], []]);
});

test('a message that is no task is parked, never dropped', async () => {
  const { clients, template, functions } = use.stack;
  const QueueUrl = functions[0].environment.MAP_QUEUE_URL;
  for (const MessageBody of ['not json', '{"kind":"shuffle","run":"r"}'])
    await clients.sqs.send(new SendMessageCommand({ QueueUrl, MessageBody }));
  await use.stack.settle();
  const parked = new GetQueueAttributesCommand({ QueueUrl: template.outputs.ParkedQueueUrl, AttributeNames: ['All'] });
  expect((await clients.sqs.send(parked)).Attributes.ApproximateNumberOfMessages).toBe('2');
});
