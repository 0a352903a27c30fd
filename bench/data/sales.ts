import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { seededRandom } from '../../lib/contracts/sample.ts';
import { cached } from './cache.ts';

const ORDERS_A_CHUNK = 10_000;
const YEAR = { start: Date.UTC(2024, 0, 1), length: 366 * 86_400_000 };

/** At `scale` 1: 1 GB in one file, 17.5 million synthetic orders from 200 shops over a year, in order of time. */
export function sales(scale: number): Promise<string> {
  return cached(`sales-${scale}`, (folder) => writeFile(join(folder, 'sales.csv'), salesChunks(17_500_000 * scale)));
}

export function* salesChunks(orders: number): Generator<string> {
  const random = seededRandom(1);
  const upTo = (most: number) => 1 + Math.floor(random() * most);
  yield 'order,sold_at,shop,product,quantity,price\n';
  for (let first = 0; first < orders; first += ORDERS_A_CHUNK) {
    yield Array.from({ length: Math.min(ORDERS_A_CHUNK, orders - first) }, (_, at) => {
      const time = new Date(YEAR.start + ((first + at) / orders) * YEAR.length).toISOString();
      const soldAt = `${time.slice(0, 10)} ${time.slice(11, 19)}`;
      return `${10_000_000 + first + at},${soldAt},Shop ${upTo(200)},SKU-${upTo(90_000)},${upTo(9)},${(upTo(20_000) / 100).toFixed(2)}\n`;
    }).join('');
  }
}
