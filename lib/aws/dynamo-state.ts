import {
  BatchGetItemCommand,
  BatchWriteItemCommand,
  DynamoDBClient,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  UpdateItemCommand,
  type WriteRequest,
} from '@aws-sdk/client-dynamodb';
import type { Counters, Item, Key, Marks, State } from '../contracts/ports.ts';
import { type Attributes, attributesOf, itemOf } from './attributes.ts';
import { batchesOf, sendUntilAccepted, settleAll } from './batches.ts';
import { nameOf, QUICK_CALLS } from './clients.ts';

const KEYS_A_GET = 100;
const ITEMS_A_WRITE = 25;

const keyOf = ({ pk, sk }: Key): Attributes => ({ pk: { S: pk }, sk: { S: sk } });
const idOf = ({ pk, sk }: Key): string => JSON.stringify([pk, sk]);
/** A batch may not name a key twice. */
const distinct = (keys: readonly Key[]): Attributes[] => [
  ...new Map(keys.map((key) => [idOf(key), keyOf(key)])).values(),
];

export function createDynamo(): DynamoDBClient {
  return new DynamoDBClient(QUICK_CALLS);
}

/** `State` on a table with the string keys `pk` and `sk`. */
export function dynamoState(
  dynamo: DynamoDBClient,
  TableName: string,
): State & { scan(prefix: string): AsyncIterable<Item[]> } {
  const counted = { ReturnConsumedCapacity: 'TOTAL' } as const;

  const get = async (keys: readonly Key[]) => {
    const found = new Map<string, Item>();
    await sendUntilAccepted(batchesOf(distinct(keys), KEYS_A_GET), `read from ${TableName}`, async (Keys) => {
      const RequestItems = { [TableName]: { Keys, ConsistentRead: true } };
      const { Responses, UnprocessedKeys } = await dynamo.send(new BatchGetItemCommand({ RequestItems, ...counted }));
      for (const item of Responses?.[TableName]?.map(itemOf) ?? []) found.set(idOf(item), item);
      return UnprocessedKeys?.[TableName]?.Keys ?? [];
    });
    return keys.map((key) => found.get(idOf(key)));
  };

  const write = (requests: WriteRequest[]) =>
    sendUntilAccepted(batchesOf(requests, ITEMS_A_WRITE), `write to ${TableName}`, async (batch) => {
      const reply = await dynamo.send(new BatchWriteItemCommand({ RequestItems: { [TableName]: batch }, ...counted }));
      return reply.UnprocessedItems?.[TableName] ?? [];
    });

  const putIfNext = async (item: Item & { revision: number }) => {
    const condition =
      item.revision === 1
        ? { ConditionExpression: 'attribute_not_exists(pk)' }
        : {
            ConditionExpression: 'revision = :before',
            ExpressionAttributeValues: attributesOf({ ':before': item.revision - 1 }),
          };
    try {
      await dynamo.send(new PutItemCommand({ TableName, Item: attributesOf(item), ...condition, ...counted }));
      return true;
    } catch (error) {
      if (nameOf(error) === 'ConditionalCheckFailedException') return false;
      throw error;
    }
  };

  return {
    get,
    async query(pk) {
      const query = { TableName, KeyConditionExpression: 'pk = :pk', ExpressionAttributeValues: { ':pk': { S: pk } } };
      const items: Item[] = [];
      let ExclusiveStartKey: Attributes | undefined;
      do {
        const page = await dynamo.send(
          new QueryCommand({ ...query, ConsistentRead: true, ExclusiveStartKey, ...counted }),
        );
        for (const attributes of page.Items ?? []) items.push(itemOf(attributes));
        ExclusiveStartKey = page.LastEvaluatedKey;
      } while (ExclusiveStartKey);
      return items;
    },
    async *scan(prefix) {
      // DynamoDB bills the whole table, whatever the filter keeps.
      const filter = prefix
        ? { FilterExpression: 'begins_with(pk, :prefix)', ExpressionAttributeValues: { ':prefix': { S: prefix } } }
        : {};
      let ExclusiveStartKey: Attributes | undefined;
      do {
        const page = await dynamo.send(
          new ScanCommand({ TableName, ...filter, ConsistentRead: true, ExclusiveStartKey, ...counted }),
        );
        if (page.Items?.length) yield page.Items.map(itemOf);
        ExclusiveStartKey = page.LastEvaluatedKey;
      } while (ExclusiveStartKey);
    },
    put: (items) => write(items.map((item) => ({ PutRequest: { Item: attributesOf(item) } }))),
    putNext: (items) => settleAll(items, putIfNext),
    remove: (keys) => write(distinct(keys).map((Key) => ({ DeleteRequest: { Key } }))),
    async mark(key, marks, expires) {
      const update = { TableName, Key: keyOf(key), ...updateOf(marks, expires), ReturnValues: 'ALL_NEW' } as const;
      const { Attributes = {} } = await dynamo.send(new UpdateItemCommand({ ...update, ...counted }));
      return marksOf(itemOf(Attributes));
    },
    marks: async (keys) => (await get(keys)).map(marksOf),
  };
}

/** Counters are attributes of the item itself, since DynamoDB's ADD cannot reach into a map. */
function updateOf({ members, counters }: Marks, expires: number) {
  const added: [string, Attributes[string]][] = [
    ['members', { NS: [...new Set(members)].map(String) }],
    ...Object.entries(attributesOf(counters)),
  ];
  return {
    UpdateExpression: `SET expires = :expires ADD ${added.map((_, at) => `#${at} :${at}`).join(', ')}`,
    ExpressionAttributeNames: Object.fromEntries(added.map(([name], at) => [`#${at}`, name])),
    ExpressionAttributeValues: {
      ...attributesOf({ ':expires': expires }),
      ...Object.fromEntries(added.map(([, value], at) => [`:${at}`, value])),
    },
  };
}

function marksOf(item: Item | undefined): Marks {
  if (!item) return { members: [], counters: {} };
  const { pk, sk, expires, members, ...counters } = item;
  return { members: members as number[], counters: counters as Counters };
}
