import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { s3Lake } from '../../lib/aws/s3-lake.ts';
import { JOB_NAMES, loadBuiltInJob } from '../../lib/jobs/registry.ts';
import { STALLED_AFTER } from '../../lib/pipeline/recovery/sweep.ts';
import { allows, functionsOf } from '../../scripts/local-stack/functions.ts';
import { clientsAt } from '../../scripts/local-stack/resources.ts';
import { nameIn, readTemplate } from '../../scripts/local-stack/template.ts';
import { SMALLEST_MEMORY, useStack } from './harness.ts';

const withParameters = (parameters) => readTemplate('http://127.0.0.1:9', parameters);
const template = withParameters({ InputBuckets: 'first,second.one', LiveJobs: 'events' });
const functions = functionsOf(template);
const queues = template.resources('AWS::SQS::Queue');
const bucket = `arn:aws:s3:::${template.outputs.LakeBucket}`;
const whoMay = (action, resource) =>
  functions.filter(({ statements }) => allows(statements, action, resource)).map(({ name }) => name);

describe('roles', () => {
  test.each([
    ['manifests/runs/a', ['schedule', 'live'], []],
    ['manifests/a', [], []],
    ['incoming/a', [], []],
    ['raw/a', ['map', 'live'], []],
    ['drop/a', [], []],
    ['lists/a', ['plan', 'drop', 'live'], ['plan', 'drop', 'live']],
    ['store/a', ['map', 'reduce'], ['map', 'reduce', 'sweeper']],
    ['tables/a', ['reduce', 'sweeper'], ['reduce', 'sweeper']],
    ['runs/a', ['plan', 'drop', 'reduce', 'dead-letter', 'sweeper'], []],
  ])('%s is written by %j and deleted by %j', (key, writers, deleters) => {
    expect(whoMay('s3:PutObject', `${bucket}/${key}`)).toEqual(writers);
    expect(whoMay('s3:DeleteObject', `${bucket}/${key}`)).toEqual(deleters);
  });

  test('other buckets are only read, only to plan and to map, and only if named', () => {
    for (const name of ['first', 'second.one']) {
      expect(whoMay('s3:ListBucket', `arn:aws:s3:::${name}`)).toEqual(['plan', 'drop', 'map']);
      expect(whoMay('s3:GetObject', `arn:aws:s3:::${name}/a/b`)).toEqual(['plan', 'drop', 'map']);
      expect(whoMay('s3:PutObject', `arn:aws:s3:::${name}/a`)).toEqual([]);
    }
    expect(whoMay('s3:GetObject', 'arn:aws:s3:::first-not/a')).toEqual([]);
  });

  test('no statement has a wildcard for its action or its whole resource', () => {
    const statements = functions.flatMap((lambda) => lambda.statements);
    expect(statements.flatMap(({ Action }) => Action).filter((action) => action.includes('*'))).toEqual([]);
    expect(statements.flatMap(({ Resource }) => Resource).filter((arn) => !/^arn:[^*]+(\/.*\*)?$/.test(arn))).toEqual(
      [],
    );
  });

  describe('in the other tests', () => {
    const use = useStack();
    test('are enforced: a call outside a role is refused and noted', async () => {
      const asMap = s3Lake(clientsAt(use.stack.endpoint, 'MapFunction').s3, template.outputs.LakeBucket);
      await asMap.write('raw/a', []);
      await expect(asMap.write('tables/a', [])).rejects.toMatchObject({ name: 'AccessDenied' });
      expect(use.stack.denied.splice(0)).toEqual([`MapFunction may not s3:PutObject on ${bucket}/tables/a`]);
    });
  });
});

const triggerOf = ({ Events }) => Object.values(Events)[0];
const readers = functions.filter((lambda) => triggerOf(lambda).Type === 'SQS');

describe('failures', () => {
  test.each(readers)('$name gives a message time, five attempts and a dead-letter queue', (lambda) => {
    const { name, Timeout, environment } = lambda;
    const { Properties } = triggerOf(lambda);
    const { VisibilityTimeout, RedrivePolicy } = queues.get(nameIn(Properties.Queue));
    expect(VisibilityTimeout).toBeGreaterThanOrEqual(6 * Timeout);
    if (name !== 'dead-letter') expect(environment.MOST_RECEIVES).toBe(String(RedrivePolicy.maxReceiveCount));
    const earlierReceives = name === 'dead-letter' ? Number(environment.MOST_RECEIVES) + 1 : 0;
    expect(RedrivePolicy.maxReceiveCount - earlierReceives).toBeGreaterThanOrEqual(5);
    // The sweeper abandons a run after five stalls. The queue must have given up first, or good files would go too.
    expect(VisibilityTimeout * RedrivePolicy.maxReceiveCount * 1000).toBeLessThan(5 * STALLED_AFTER);
    expect(Properties.FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
    expect(Number(Properties.ScalingConfig.MaximumConcurrency)).toBeGreaterThan(1);
    expect(lambda).not.toHaveProperty('ReservedConcurrentExecutions');
  });

  test.each(functions.filter((lambda) => !readers.includes(lambda)))(
    '$name may send to its failure destination',
    ({ statements, EventInvokeConfig }) => {
      expect(allows(statements, 'sqs:SendMessage', EventInvokeConfig.DestinationConfig.OnFailure.Destination)).toBe(
        true,
      );
    },
  );
});

test('the defaults fit the 3,008 MB and ten calls at once of a new account, and every size can go down to 512 MB', () => {
  const sizesOf = (all) => all.map(({ MemorySize }) => Number(MemorySize));
  expect(Math.max(...sizesOf(functions))).toBeLessThanOrEqual(3008);
  // Lambda tries a throttled asynchronous call again for hours, but a throttled message loses an attempt.
  const atOnce = readers.map((lambda) => Number(triggerOf(lambda).Properties.ScalingConfig.MaximumConcurrency));
  expect(atOnce.reduce((sum, calls) => sum + calls)).toBeLessThanOrEqual(10);
  expect(Math.max(...sizesOf(functionsOf(withParameters({ ...SMALLEST_MEMORY, LiveJobs: 'events' }))))).toBe(512);
});

test('the table has backups unless they are turned off', () => {
  const backups = (given) =>
    withParameters(given).resources('AWS::DynamoDB::Table').get('State').PointInTimeRecoverySpecification;
  expect([backups({}), backups({ PointInTimeRecovery: 'false' })].flatMap(Object.values)).toEqual(['true', 'false']);
});

test('no job is live by default', () => {
  expect(functionsOf(withParameters({})).map(({ name }) => name)).not.toContain('live');
});

test('attach.yaml names the bucket and the table of template.yaml', () => {
  const attach = readTemplate('', {}, '.', 'attach.yaml');
  for (const type of ['AWS::S3::Bucket', 'AWS::DynamoDB::Table']) {
    expect(attach.resources(type).size).toBe(1);
    expect(Object.fromEntries(template.resources(type))).toMatchObject(Object.fromEntries(attach.resources(type)));
  }
});

test("no function's variables hide the SDK's own", () => {
  const names = functions.flatMap(({ environment }) => Object.keys(environment));
  expect(names.filter((name) => name.startsWith('AWS_'))).toEqual([]);
});

test('nothing that the pipeline keeps can expire from the bucket', () => {
  const { Rules } = template.resources('AWS::S3::Bucket').get('Lake').LifecycleConfiguration;
  expect(Rules.filter((rule) => rule.ExpirationInDays).map(({ Prefix }) => Prefix)).toEqual(['athena/']);
});

test('the schedule takes every job that can find its own input, and no other', async () => {
  for (const job of await Promise.all(JOB_NAMES.map(loadBuiltInJob))) {
    const schedule = expect(() => withParameters({ ScheduleJobs: `events,${job.name}` }));
    if (job.feedKinds || job.flags?.some(({ name }) => name === 'day')) schedule.not.toThrow();
    else schedule.toThrow();
    const live = expect(() => withParameters({ LiveJobs: job.name }));
    (job.feedKinds ? live.not : live).toThrow();
  }
});

test('the runbook covers each alarm, and the deploy guide each parameter', () => {
  const [runbook, guide] = ['runbook', 'deploy'].map((page) => readFileSync(`docs/${page}.md`, 'utf8'));
  for (const id of template.resources('AWS::CloudWatch::Alarm').keys()) expect(runbook).toContain(`## ${id}`);
  const parameters = readFileSync('template.yaml', 'utf8')
    .split(/^(?=\w)/m)
    .find((part) => part.startsWith('Parameters'));
  for (const [name] of parameters.matchAll(/(?<=^ {2})\w+(?=:)/gm)) expect(guide).toContain(`\`${name}\``);
});

test('each bundle is a function of the template', () => {
  expect(readdirSync('build/functions').sort()).toEqual(functions.map(({ name }) => name).sort());
});
