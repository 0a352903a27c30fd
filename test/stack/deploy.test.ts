import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, beforeEach, expect, onTestFailed, test, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { s3Lake } from '../../lib/aws/s3-lake.ts';
import sampleNews from '../../lib/jobs/country-tone/sample.ts';
import { endedRuns, readReport } from '../../lib/pipeline/report/report-files.ts';
import { clientsAt } from '../../scripts/local-stack/resources.ts';
import { REGION, ROOT } from '../../scripts/local-stack/template.ts';
import { copyOfTables, putFolder } from '../aws/harness.ts';
import { writeSample } from '../cli/files.ts';
import { fanlake, runJob, scratch } from '../support/cli.ts';
import { startGdeltServer } from '../support/gdelt-server.ts';
import { casePath } from '../support/real-data.ts';
import { expectRowsLike, readTable, tableHashes } from '../support/tables.ts';
import { installTools, startEmulator } from './tools.ts';

const home = mkdtempSync(join(tmpdir(), 'fanlake-stack-'));
const built = join(home, 'build');
const news = sampleNews({ seed: 1, scale: 0.01 });
let emulator;
let gdelt;
let outputs;
let lake;

beforeAll(async () => {
  await installTools();
  [emulator, gdelt] = [await startEmulator(home), await startGdeltServer(news.files)];
});
beforeEach(() => onTestFailed(() => console.error(emulator.log().slice(-8000))));
afterAll(async () => {
  emulator?.stop();
  await gdelt?.close();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

/** It cannot create saved queries, and takes a number from a parameter for text. docs/deploy.md says the same. */
function forMiniStack(text) {
  const template = parse(text);
  for (const [id, { Type, Properties }] of Object.entries(template.Resources)) {
    if (Type === 'AWS::Athena::NamedQuery') delete template.Resources[id];
    const scaling = Properties?.Events?.Tasks?.Properties.ScalingConfig;
    const parameter = scaling?.MaximumConcurrency.Ref;
    if (parameter) scaling.MaximumConcurrency = template.Parameters[parameter].Default;
  }
  return stringify(template, { version: '1.1' });
}

const reportOf = (isWanted) =>
  vi.waitUntil(async () => readReport(lake, (await endedRuns(lake)).find(isWanted) ?? 'none'), {
    timeout: 90_000,
    interval: 500,
  });

test('cfn-lint and sam validate find nothing', async () => {
  expect((await emulator.tool('cfn-lint', 'template.yaml')).stdout.trim()).toBe('');
  expect((await emulator.tool('sam', 'validate', '--lint')).stdout).toContain('is a valid SAM Template');
});

test('sam build copies each bundle', async () => {
  await emulator.tool('sam', 'build', '--build-dir', built);
  expect(readdirSync(join(built, 'MapFunction')).sort()).toEqual(readdirSync(join(ROOT, 'build/functions/map')).sort());
});

test('sam deploy creates the stack', async () => {
  const file = join(built, 'template.yaml');
  writeFileSync(file, forMiniStack(readFileSync(file, 'utf8')));

  const { s3 } = clientsAt(emulator.endpoint, 'test');
  await s3.send(new CreateBucketCommand({ Bucket: 'artifacts' }));
  const flags = '--stack-name news-lake --s3-bucket artifacts --capabilities CAPABILITY_IAM --no-progressbar'.split(
    ' ',
  );
  const parameters = [
    `ScheduleSource=${gdelt.url}`,
    `AllowedHosts=${gdelt.host}`,
    'ScheduleLookBackDays=2',
    'ScheduleState=DISABLED',
  ];
  await emulator.tool('sam', 'deploy', '-t', file, ...flags, '--parameter-overrides', ...parameters);

  const client = new CloudFormationClient({ endpoint: emulator.endpoint, region: REGION });
  const [stack] = (await client.send(new DescribeStacksCommand({ StackName: 'news-lake' }))).Stacks;
  expect(stack.StackStatus).toBe('CREATE_COMPLETE');
  outputs = Object.fromEntries(stack.Outputs.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  expect(outputs.AthenaDatabase).toBe('news_lake');
  lake = s3Lake(s3, outputs.LakeBucket);
});

test('a dropped manifest becomes a table', async () => {
  const inputs = [await putFolder(lake, casePath('odd-rows'))];
  await lake.write('manifests/odd rows.json', [Buffer.from(JSON.stringify({ name: 'odd', inputs }))]);
  expect(await reportOf(() => true)).toMatchObject({ status: 'complete', rows: { read: 10, kept: 5 } });
  expectRowsLike(await readTable(await copyOfTables(lake), 'odd/pairs'), casePath('expected/odd-rows.pairs.csv'));
});

test("the schedule's event downloads the days before, and gives a laptop's bytes", async () => {
  const event = { ...JSON.parse(readFileSync('events/schedule-daily.json', 'utf8')), time: '2024-02-25T08:00:00Z' };
  const invocations = `${emulator.endpoint}/2015-03-31/functions/${outputs.ScheduleFunction}/invocations`;
  const { runs } = await (await fetch(invocations, { method: 'POST', body: JSON.stringify(event) })).json();
  expect(await reportOf((run) => run === runs[0])).toMatchObject({
    status: 'complete',
    files: { loaded: news.files.length },
  });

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

test('no tool tried to leave loopback', () => {
  expect(emulator.escapes).toEqual([]);
});
