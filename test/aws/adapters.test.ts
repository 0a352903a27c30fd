import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { attributesOf, itemOf } from '../../lib/aws/attributes.ts';
import { QUICK_CALLS, SLOW_CALLS } from '../../lib/aws/clients.ts';
import { UsageMeter } from '../../lib/aws/cost/meter.ts';
import { UNITS } from '../../lib/aws/cost/prices.ts';
import { createDynamo, dynamoState } from '../../lib/aws/dynamo-state.ts';
import { openS3Lake } from '../../lib/aws/open-s3-lake.ts';
import { setRemainingTime } from '../../lib/aws/retries.ts';
import { s3Lake } from '../../lib/aws/s3-lake.ts';
import { createS3 } from '../../lib/aws/s3-objects.ts';
import { s3Sources } from '../../lib/aws/s3-sources.ts';
import { createSqs, sendMessages, sqsQueue } from '../../lib/aws/sqs-queue.ts';
import { SHARD_SIZE } from '../../lib/pipeline/state/barrier.ts';
import { refusal } from '../../scripts/local-stack/calls.ts';
import { clientsAt } from '../../scripts/local-stack/resources.ts';
import { intercept, pointAt, recordCalls, useStack } from './harness.ts';

const use = useStack();
const bytes = [Buffer.from('content')];

/** Lets `answer` have the first calls of an operation. */
function onFirst(operation, answer, times = 1) {
  let left = times;
  intercept(use.stack, (call, next) => (call.operation === operation && left-- > 0 ? answer(call, next) : next(call)));
}
const withBody = (call, body) => ({ ...call, body: Buffer.from(JSON.stringify(body)) });
const withAdded = ({ body }, fields) => ({ status: 200, body: JSON.stringify({ ...JSON.parse(body), ...fields }) });

describe('S3', () => {
  test('a 403 is never taken for an absent object', async () => {
    intercept(use.stack, async (call) => refusal(call, 403, 'AccessDenied'));
    await expect(use.lake.stat('a')).rejects.toMatchObject({ $metadata: { httpStatusCode: 403 } });
    await expect(use.lake.read('a')).rejects.toMatchObject({ name: 'AccessDenied' });
    await expect(s3Sources(undefined, use.stack.clients.s3).find(use.lake.addressOf('a'))).rejects.toMatchObject({
      outcome: 'failed',
      message: expect.stringContaining('s3:ListBucket'),
    });
  });

  test('a conditional write that meets a 409 asks again', async () => {
    onFirst('PutObject', async (call) => refusal(call, 409, 'ConditionalRequestConflict'), 2);
    expect(await use.lake.replace('conflict', bytes, undefined)).toBe(true);
  });

  test('a conditional write whose reply is lost meets its own write, and says that it did not win', async () => {
    onFirst('PutObject', (call, next) => next(call).then(() => undefined));
    expect(await use.lake.replace('lost', bytes, undefined)).toBe(false);
    expect(await use.lake.read('lost')).toEqual(bytes[0]);
  });

  test('a bucket that is gone is an error, not a lost race', async () => {
    await expect(s3Lake(use.stack.clients.s3, 'gone').replace('a', bytes, 'etag')).rejects.toThrow(/bucket/);
  });

  test('a multipart upload that loses its race is aborted', async () => {
    await use.lake.write('big', bytes);
    const calls = recordCalls(use.stack);
    expect(await use.lake.replace('big', [Buffer.alloc(6 * 2 ** 20)], undefined)).toBe(false);
    expect(calls.map(({ operation }) => operation).slice(-2)).toEqual([
      'CompleteMultipartUpload',
      'AbortMultipartUpload',
    ]);
  });

  test('a link is copied inside S3, whatever its name, and only over the version that was seen', async () => {
    const source = 'staged/dt=2024-01-01/a b+ü%.csv';
    await use.lake.write(source, bytes);
    const calls = recordCalls(use.stack);
    expect(await use.lake.link(source, 'linked', undefined)).toBe(true);
    expect(await use.lake.link(source, 'linked', undefined)).toBe(false);
    expect(await use.lake.link(source, 'linked', 'stale')).toBe(false);
    expect(await use.lake.link('staged/absent', 'unlinked', undefined)).toBe(false);
    expect(calls.map(({ operation, body }) => [operation, body.length])).toEqual(Array(4).fill(['CopyObject', 0]));
    expect(await use.lake.read('linked')).toEqual(bytes[0]);
  });

  test('a lake under a prefix is opened by its address, and sees nothing beside it', async () => {
    pointAt(use.stack);
    for (const path of ['kept/tables/a', 'kept-too/tables/b']) await use.lake.write(path, bytes);
    const lake = await openS3Lake(use.lake.addressOf('kept'));
    expect((await lake.list('tables/')).map(({ path }) => path)).toEqual(['tables/a']);
    expect([await lake.read('tables/a'), lake.addressOf('a')]).toEqual([bytes[0], use.lake.addressOf('kept/a')]);
    await expect(openS3Lake('s3://no-such-bucket')).rejects.toThrow('There is no bucket no-such-bucket');
    await expect(openS3Lake(use.lake.addressOf('mistyped'))).rejects.toThrow('holds nothing');
  });

  test('a listing goes on to its last page', async () => {
    const paths = [...'abcde'].map((name) => `pages/${name}`);
    for (const path of paths) await use.lake.write(path, bytes);
    intercept(use.stack, (call, next) => next({ ...call, url: `${call.url}&max-keys=2` }));
    const calls = recordCalls(use.stack);
    expect((await use.lake.list('pages/')).map(({ path }) => path)).toEqual(paths);
    expect(calls).toHaveLength(3);
  });

  test('a body that breaks off is read again', async () => {
    await use.lake.write('cut', bytes);
    onFirst('GetObject', async (call, next) => ({ ...(await next(call)), body: 'con' }), 2);
    expect(await use.lake.read('cut')).toEqual(bytes[0]);
  });

  test('keys that a 200 did not delete are tried again', async () => {
    await use.lake.write('stubborn', bytes);
    const body = '<DeleteResult><Error><Key>stubborn</Key><Code>InternalError</Code></Error></DeleteResult>';
    onFirst('DeleteObjects', async () => ({ status: 200, body }));
    await use.lake.remove(['stubborn']);
    expect(await use.lake.stat('stubborn')).toBeUndefined();
  });

  test('a bucket that is not allowed, or a path on the disk, is refused before any call', async () => {
    const calls = recordCalls(use.stack);
    const sources = s3Sources(['mine'], use.stack.clients.s3);
    await expect(sources.find('s3://mine-too/a')).rejects.toThrow('InputBuckets');
    await expect(sources.open({ address: 's3://other/mine/a' })).rejects.toThrow('InputBuckets');
    await expect(sources.open({ address: '/data/a.csv' })).rejects.toThrow('is not an s3://bucket/key address');
    expect(calls).toEqual([]);
  });

  test('a server that keeps silent costs one timeout and a retry', async () => {
    for (const { requestHandler } of [QUICK_CALLS, SLOW_CALLS])
      expect(requestHandler.requestTimeout).toBeGreaterThan(0);
    onFirst('HeadObject', () => new Promise(() => {}));
    const requestHandler = { ...SLOW_CALLS.requestHandler, requestTimeout: 1000, socketTimeout: 0 };
    const lake = s3Lake(
      createS3({ endpoint: use.stack.endpoint, requestHandler }),
      use.stack.template.outputs.LakeBucket,
    );
    expect(await lake.stat('absent')).toBeUndefined();
  });
});

describe('SQS', () => {
  const urlOf = (name) => `${use.stack.endpoint}/000000000000/${name}`;
  async function received(name) {
    const command = new ReceiveMessageCommand({ QueueUrl: urlOf(name), MaxNumberOfMessages: 10 });
    const { Messages = [] } = await use.stack.clients.sqs.send(command);
    return Messages.length > 0 ? [...Messages.map(({ Body }) => JSON.parse(Body)), ...(await received(name))] : [];
  }
  const send = (messages) => sendMessages(use.stack.clients.sqs, urlOf('ParkedQueue'), messages);

  test('each task goes to the queue of its function, at the endpoint of the environment', async () => {
    pointAt(use.stack);
    const closed = 'http://127.0.0.1:9/000000000000';
    const queue = sqsQueue(createSqs(), { map: `${closed}/MapQueue`, reduce: `${closed}/ReduceQueue` });
    await queue.send(['dispatch', 'gather', 'map', 'reduce', 'finish'].map((kind) => ({ kind, run: 'r' })));
    const kindsIn = async (name) => (await received(name)).map(({ kind }) => kind).sort();
    expect(await kindsIn('MapQueue')).toEqual(['dispatch', 'map']);
    expect(await kindsIn('ReduceQueue')).toEqual(['finish', 'gather', 'reduce']);
  });

  test('batches keep to ten entries and a mebibyte, and carry any character', async () => {
    const calls = recordCalls(use.stack);
    const messages = [...Array(4).fill('é'.repeat(200_000)), ...Array(20).fill('\uffff\u0000\ud800')];
    await send(messages);
    expect(calls.map(({ body }) => JSON.parse(body).Entries.length).sort((a, b) => a - b)).toEqual([2, 2, 10, 10]);
    expect((await received('ParkedQueue')).sort()).toEqual(messages.sort());
  });

  test('entries that a 200 calls failed are sent again', async () => {
    onFirst(
      'SendMessageBatch',
      async (call, next) => {
        const { Entries, QueueUrl } = JSON.parse(call.body);
        const Failed = Entries.slice(1).map(({ Id }) => ({ Id, Code: 'InternalError', SenderFault: false }));
        return withAdded(await next(withBody(call, { QueueUrl, Entries: Entries.slice(0, 1) })), { Failed });
      },
      2,
    );
    await send([1, 2, 3, 4]);
    expect((await received('ParkedQueue')).sort()).toEqual([1, 2, 3, 4]);
  });

  test('an entry that SQS will never take is an error', async () => {
    const Failed = [{ Id: '0', Code: 'InvalidMessageContents', SenderFault: true }];
    onFirst('SendMessageBatch', async () => withAdded({ body: '{}' }, { Failed }));
    await expect(send([1])).rejects.toThrow('InvalidMessageContents');
  });
});

describe('DynamoDB', () => {
  const items = Array.from({ length: 30 }, (_, index) => ({ pk: 'items', sk: String(index), index }));
  let table;
  let state;
  beforeAll(() => {
    table = use.stack.template.outputs.StateTable;
    state = dynamoState(use.stack.clients.dynamo, table);
  });

  test('unprocessed items and keys are tried again', async () => {
    onFirst(
      'BatchWriteItem',
      async (call, next) => {
        const [first, ...rest] = JSON.parse(call.body).RequestItems[table];
        return withAdded(await next(withBody(call, { RequestItems: { [table]: [first] } })), {
          UnprocessedItems: { [table]: rest },
        });
      },
      4,
    );
    onFirst(
      'BatchGetItem',
      async (call, next) => {
        const [first, ...Keys] = JSON.parse(call.body).RequestItems[table].Keys;
        return withAdded(await next(withBody(call, { RequestItems: { [table]: { Keys: [first] } } })), {
          UnprocessedKeys: { [table]: { Keys } },
        });
      },
      4,
    );
    await state.put(items);
    expect(await state.get(items)).toEqual(items);
  });

  test('a table that never takes a batch is an error, not a short write', async () => {
    setRemainingTime(15_200);
    onTestFinished(() => setRemainingTime(undefined));
    intercept(use.stack, async ({ body }) =>
      withAdded({ body: '{}' }, { UnprocessedItems: JSON.parse(body).RequestItems }),
    );
    await expect(state.put(items)).rejects.toThrow('keeps refusing');
  });

  test('throttling is waited out', async () => {
    onFirst('PutItem', async (call) => refusal(call, 400, 'ProvisionedThroughputExceededException'), 2);
    expect(await state.putNext([{ pk: 'throttled', sk: 'a', revision: 1 }])).toEqual([true]);
  });

  describe('sustained throttling', () => {
    function throttledState(times) {
      pointAt(use.stack);
      vi.spyOn(Math, 'random').mockReturnValue(0.001);
      onTestFinished(() => {
        vi.restoreAllMocks();
        setRemainingTime(undefined);
      });
      onFirst('BatchWriteItem', async (call) => refusal(call, 400, 'ThrottlingException'), times);
      return dynamoState(createDynamo(), table);
    }

    test("is waited out long after the SDK's hundred retries would be spent", async () => {
      const item = { pk: 'sustained', sk: 'a' };
      await throttledState(130).put([item]);
      expect(await state.get([item])).toEqual([item]);
    });

    test('ends in an error while the function still has time to hand its message back', async () => {
      const throttled = throttledState(Number.POSITIVE_INFINITY);
      setRemainingTime(15_200);
      await expect(throttled.put(items)).rejects.toMatchObject({ name: 'ThrottlingException' });
    });
  });

  test('a scan goes on past pages that hold nothing of its prefix', async () => {
    const wanted = ['a', 'b', 'c'].map((end) => ({ pk: `scanned#${end}`, sk: 'a' }));
    await state.put([...wanted, ...items, { pk: 'scanned-too#a', sk: 'a' }]);
    intercept(use.stack, (call, next) => next(withBody(call, { ...JSON.parse(call.body), Limit: 5 })));
    const found = (await Array.fromAsync(state.scan('scanned#'))).flat();
    expect(found.sort((a, b) => a.pk.localeCompare(b.pk))).toEqual(wanted);
  });

  test('every read is consistent', async () => {
    const calls = recordCalls(use.stack);
    await Promise.all([state.get(items), state.query('items'), state.marks(items)]);
    expect(calls.map(({ body }) => body.includes('"ConsistentRead":true'))).toEqual([true, true, true]);
  });

  test('plain values are native attributes, and the rest survives as text', () => {
    expect(attributesOf({ events: 3, pair: ['FRA'] })).toEqual({ events: { N: '3' }, pair: { L: [{ S: 'FRA' }] } });
    const deep = Array.from({ length: 40 }).reduce((inner) => [inner], 1);
    const odd = { deep, half: '\ud800', own: JSON.parse('{"__proto__":1}'), numbers: [-0, Number.NaN, -Infinity] };
    expect(itemOf(attributesOf(odd))).toEqual(odd);
    expect(JSON.stringify(attributesOf(odd))).not.toMatch(/("L":\[\{){32}|"__proto__"|"N"/);
  });

  test('the meter counts a write by the kilobyte, a failed condition, and retries', async () => {
    const meter = new UsageMeter();
    const { dynamo, s3 } = clientsAt(use.stack.endpoint);
    const metered = dynamoState(meter.watch(dynamo), table);
    const item = { pk: 'metered', sk: 'a', revision: 1 };
    await metered.put([{ ...item, block: Buffer.alloc(4200) }]);
    await metered.putNext([item]);
    await metered.get([item]);
    onFirst('PutObject', async (call) => refusal(call, 503, 'SlowDown'));
    await s3Lake(meter.watch(s3), use.stack.template.outputs.LakeBucket).write('metered', bytes);
    expect(meter.drain()).toMatchObject({ write_units: 6, read_units: 2, s3_writes: 2 });
    expect(meter.drain().write_units).toBeUndefined();
  });

  test('a full barrier with all its counters is still one write unit', async () => {
    const meter = new UsageMeter();
    const metered = dynamoState(meter.watch(clientsAt(use.stack.endpoint).dynamo), table);
    const members = Array.from({ length: SHARD_SIZE }, (_, member) => member);
    const counters = Object.fromEntries(UNITS.map((unit) => [unit, 1_234_567]));
    await metered.mark(
      { pk: 'run#20261220-080000000-sector-trends#map-8500', sk: 'marks' },
      { members, counters },
      4e9,
    );
    expect(meter.drain().write_units).toBe(1);
  });
});

test('the meter counts the start of an instance and its calls, and none of its waits', () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(300);
  onTestFinished(() => clock.mockRestore());
  const meter = new UsageMeter();
  for (const calledAt of [600_000, 900_000]) {
    clock.mockReturnValue(calledAt);
    meter.beginCall(2048);
    clock.mockReturnValue(calledAt + 50);
    meter.endCall();
  }
  expect(meter.drain().lambda_gb_ms).toBe(2 * (300 + 50 + 50));
});
