import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  CreateChangeSetCommand,
  DescribeStackResourceCommand,
  DescribeStacksCommand,
  ExecuteChangeSetCommand,
} from '@aws-sdk/client-cloudformation';
import { DeleteTableCommand, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { EventBridgeClient, PutRuleCommand, PutTargetsCommand } from '@aws-sdk/client-eventbridge';
import { GetTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { DeleteBucketCommand, DeleteBucketPolicyCommand, ListBucketsCommand } from '@aws-sdk/client-s3';
import { CreateQueueCommand, ReceiveMessageCommand, SetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, beforeEach, expect, onTestFailed, test, vi } from 'vitest';
import { parse } from 'yaml';
import { s3Lake } from '../../lib/aws/s3-lake.ts';
import { endedRuns, readReport } from '../../lib/pipeline/report/report-files.ts';
import sampleNews from '../../lib/samples/country-tone.ts';
import { buildFor, cloudFormationOf, deploy } from '../../scripts/emulator/deployment.ts';
import { installTools, startEmulator } from '../../scripts/emulator/ministack.ts';
import { clientsAt } from '../../scripts/local-stack/resources.ts';
import { arnOf, ROOT } from '../../scripts/local-stack/template.ts';
import { copyOfTables, putFolder } from '../aws/harness.ts';
import { writeSample } from '../cli/files.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';
import { casePath } from '../support/real-data.ts';
import { expectRowsLike, readTable, tableHashes } from '../support/tables.ts';

const home = mkdtempSync(join(tmpdir(), 'fanlake-stack-'));
const application = join(home, 'application');
const StackName = 'news-lake';
const news = sampleNews({ seed: 1, scale: 0.01 });
let emulator;
let gdelt;
let clients;
let template;
let outputs;
let lake;

beforeAll(async () => {
  await installTools();
  [emulator, gdelt] = [await startEmulator(home), await startGdeltServer(news.files)];
  clients = clientsAt(emulator.endpoint, 'test');
  const bundled = await fanlake(['bundle', join(ROOT, 'examples/daily-sales.mjs'), '--out', application]);
  expect(bundled).toMatchObject({ code: 0 });
});
beforeEach(() => onTestFailed(() => console.error(emulator.log().slice(-8000))));
afterAll(async () => {
  emulator?.stop();
  await gdelt?.close();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

const eventually = (find) => vi.waitUntil(find, { timeout: 180_000, interval: 1000 });
const reportOf = (isWanted) =>
  eventually(async () => readReport(lake, (await endedRuns(lake)).find(isWanted) ?? 'none'));

async function deployWith(...more) {
  const source = [`ScheduleSource=${gdelt.url}`, `AllowedHosts=${gdelt.host}`];
  const schedule = ['ScheduleLookBackDays=2', 'ScheduleState=DISABLED'];
  outputs = await deploy(emulator, template, StackName, [...source, ...schedule, ...more]);
  lake = s3Lake(clients.s3, outputs.LakeBucket);
}

const fireSchedule = (time) => fire(outputs.ScheduleFunction, time);

async function fire(lambda, time) {
  const event = { ...JSON.parse(readFileSync('events/schedule-daily.json', 'utf8')), time };
  const invocations = `${emulator.endpoint}/2015-03-31/functions/${lambda}/invocations`;
  const { runs } = await (await fetch(invocations, { method: 'POST', body: JSON.stringify(event) })).json();
  return Promise.all(runs.map((name) => reportOf((run) => run === name)));
}

test('cfn-lint and sam validate find nothing in a bundle', async () => {
  const [main, attach] = ['template.yaml', 'attach.yaml'].map((name) => join(application, name));
  expect((await emulator.tool('cfn-lint', main, attach)).stdout.trim()).toBe('');
  expect((await emulator.tool('sam', 'validate', '--lint', '-t', main)).stdout).toContain('is a valid SAM Template');
});

test('sam build and sam deploy create the stack', async () => {
  template = await buildFor(emulator, application);
  await deployWith();
  expect(outputs).toMatchObject({ AthenaDatabase: 'news_lake', OwnJobs: 'daily-sales' });
});

test('a dropped manifest becomes a table', async () => {
  const inputs = [await putFolder(lake, casePath('odd-rows'))];
  await lake.write('manifests/odd rows.json', [Buffer.from(JSON.stringify({ name: 'odd', inputs }))]);
  expect(await reportOf(() => true)).toMatchObject({ status: 'complete', rows: { read: 10, kept: 5 } });
  expectRowsLike(await readTable(await copyOfTables(lake), 'odd/pairs'), casePath('expected/odd-rows.pairs.csv'));
});

test("the schedule's event downloads the days before, and gives a laptop's bytes", async () => {
  expect(await fireSchedule('2024-02-25T08:00:00Z')).toMatchObject([
    { status: 'complete', files: { loaded: news.files.length } },
  ]);

  const local = scratch();
  await runJob(local, ['country-tone', '--from', '2024-02-23', '--to', '2024-02-24', '--source', gdelt.url]);
  expect(tableHashes(await copyOfTables(lake, 'tables/country-tone/'))).toEqual(tableHashes(local));
});

test('fanlake run --stack uploads files and follows their run', async () => {
  const args = ['run', 'events', writeSample(scratch(), news), '--stack', 'news-lake', '--json'];
  const { code, stdout, stderr } = await fanlake(args, { env: emulator.env });
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout).files.loaded).toBe(news.files.length);
});

test("two hundred dropped files make a few runs of an own job, which reach Glue and the guide's rule", async () => {
  const { endpoint } = emulator;
  const [bus, glue] = [new EventBridgeClient({ endpoint }), new GlueClient({ endpoint })];
  const { QueueUrl } = await clients.sqs.send(new CreateQueueCommand({ QueueName: 'ended' }));
  const { Pattern } = parse(/```yaml([^`]+)/.exec(readFileSync('docs/triggers.md', 'utf8'))[1]).Events.ToneUpdated
    .Properties;
  const detail = { ...Pattern.detail, stack: [StackName], dataset: ['daily-sales'] };
  await bus.send(new PutRuleCommand({ Name: 'ended', EventPattern: JSON.stringify({ ...Pattern, detail }) }));
  const Arn = arnOf('AWS::SQS::Queue', 'ended');
  const Statement = [
    { Effect: 'Allow', Principal: { Service: 'events.amazonaws.com' }, Action: 'sqs:SendMessage', Resource: Arn },
  ];
  await clients.sqs.send(
    new SetQueueAttributesCommand({ QueueUrl, Attributes: { Policy: JSON.stringify({ Statement }) } }),
  );
  await bus.send(new PutTargetsCommand({ Rule: 'ended', Targets: [{ Id: 'queue', Arn }] }));

  for (let file = 0; file < 200; file++) {
    const text = `sold_at,shop,quantity,price\n2024-01-01 10:00:00,Leeds,1,${file}\n`;
    await lake.write(`drop/daily-sales/${file}.csv`, [Buffer.from(text)]);
  }
  await eventually(async () => {
    const { Messages = [] } = await clients.sqs.send(new ReceiveMessageCommand({ QueueUrl }));
    return Messages.some(({ Body }) => JSON.parse(Body).detail.files.loaded === 200);
  });
  expect((await endedRuns(lake)).filter((run) => run.includes('-drop-')).length).toBeLessThan(4);
  const { Table } = await glue.send(new GetTableCommand({ DatabaseName: 'news_lake', Name: 'daily_sales_sales' }));
  expect(Table.StorageDescriptor.Columns).toContainEqual({ Name: 'revenue', Type: 'double' });
  await lake.remove((await lake.list('drop/')).slice(1).map(({ path }) => path));
});

test('an update keeps the data, and can schedule the own job and turn a live one on', async () => {
  await deployWith(
    'ScheduleJobs=country-tone,daily-sales',
    'LiveJobs=events',
    'ScheduleExpression="cron(0 6 * * ? *)"',
  );
  expect(await fireSchedule('2024-02-25T09:00:00Z')).toMatchObject([
    { files: { unchanged: news.files.length } },
    { job: 'daily-sales', status: 'complete' },
  ]);
  const [{ bytes }] = news.files;
  for (const feed of ['', '.translation']) gdelt.update({ name: `20240301000000${feed}.export.CSV.zip`, bytes });
  const live = new DescribeStackResourceCommand({ StackName, LogicalResourceId: 'LiveFunction' });
  const { StackResourceDetail } = await cloudFormationOf(emulator).send(live);
  expect(await fire(StackResourceDetail.PhysicalResourceId, '2024-03-01T00:05:00Z')).toMatchObject([
    { job: 'events', status: 'complete', files: { loaded: 2 } },
  ]);
});

const deleteStack = () => emulator.tool('sam', 'delete', '--stack-name', StackName, '--no-prompts');

test('what a deleted stack kept is attached to a new one, where runs go on', async () => {
  await deleteStack();
  const cloudFormation = cloudFormationOf(emulator);
  const [, listed] = /--resources-to-import '([^']+)'/.exec(readFileSync('docs/deploy.md', 'utf8'));
  const resources = listed.replace('BUCKET', outputs.LakeBucket).replace('fanlake-state', outputs.StateTable);
  const change = { StackName, ChangeSetName: 'attach' };
  const TemplateBody = readFileSync(join(application, 'attach.yaml'), 'utf8');
  await cloudFormation.send(
    new CreateChangeSetCommand({
      ...change,
      ChangeSetType: 'IMPORT',
      TemplateBody,
      ResourcesToImport: JSON.parse(resources),
    }),
  );
  await cloudFormation.send(new ExecuteChangeSetCommand(change));
  await eventually(async () => {
    const { Stacks } = await cloudFormation.send(new DescribeStacksCommand({ StackName }));
    return Stacks[0].StackStatus === 'IMPORT_COMPLETE';
  });
  await clients.s3.send(new DeleteBucketPolicyCommand({ Bucket: outputs.LakeBucket }));
  await deployWith();
  expect(await fireSchedule('2024-02-25T10:00:00Z')).toMatchObject([{ files: { unchanged: news.files.length } }]);
});

test('everything can be removed', async () => {
  await deleteStack();
  await lake.remove((await lake.list('')).map(({ path }) => path));
  await clients.s3.send(new DeleteBucketCommand({ Bucket: outputs.LakeBucket }));
  await clients.dynamo.send(new DeleteTableCommand({ TableName: outputs.StateTable }));
  expect((await clients.s3.send(new ListBucketsCommand())).Buckets.map(({ Name }) => Name)).toEqual(['artifacts']);
  expect((await clients.dynamo.send(new ListTablesCommand())).TableNames).toEqual([]);
});

test('no tool tried to leave loopback', () => {
  expect(emulator.escapes).toEqual([]);
});
