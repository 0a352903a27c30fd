import { seededRandom } from '../../lib/contracts/sample.ts';
import { defineJob } from '../../lib/define-job/define-job.ts';
import { zipOf } from '../../lib/formats/packing/zip-writer.ts';

/*
 * Jobs as users write them: both shapes, accumulating and as snapshots, over synthetic orders.
 */

const input = { day: 'date', order: 'text', shop: 'text', price: 'double' };
const totals = {
  groupBy: { day: 'date', shop: 'text' },
  measures: { lines: 'count', price: 'sum', order: 'distinct' },
};
const rows = { columns: input, key: ['order'] };

const own = (name, shape) => [name, defineJob({ name, table: 'orders', input, ...shape, map: (row) => row })];

export const OWN_JOBS = Object.fromEntries([
  own('daily-totals', { ...totals, accumulate: 'day' }),
  own('daily-rows', { ...rows, key: ['day', 'order'], accumulate: 'day' }),
  own('own-totals', totals),
  own('own-rows', rows),
]);

/** Files share orders, so that a key or a distinct count has to look across them. */
export function ordersOf(seed, count, days = ['2024-03-01', '2024-03-02']) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const line = (_, row) => `${days[row % days.length]},order-${below(30)},shop-${below(5)},${random() * 100}\n`;
  return Buffer.from(`day,order,shop,price\n${Array.from({ length: count }, line).join('')}`);
}

const zipped = (bytes) => Buffer.from(zipOf('orders.csv', bytes));

export const DAILY_ORDERS = {
  files: ['north', 'south', 'west'].map((name, at) => ({
    name: `${name}.csv.zip`,
    versions: [zipped(ordersOf(at, 9)), zipped(ordersOf(at + 10, 12, ['2024-03-01', `2024-03-0${at + 3}`]))],
  })),
  extras: [
    { name: 'closed.csv.zip', bytes: zipped(Buffer.alloc(0)) },
    { name: 'busy.csv.zip', bytes: Buffer.from('<html>Busy</html>'), broken: true },
  ],
};
