import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkSameTables } from '../../bench/same-tables.ts';
import { batchOfRows, defineTable } from '../../lib/contracts/table.ts';
import { createEncoder } from '../../lib/formats/encoder.ts';
import { scratch } from '../support/cli.ts';

const PAIRS = defineTable('pairs', { country: 'text', events: 'int', tone: 'double' });
const FRANCE = ['FRA', 2, 1.5];
const UNKNOWN = [null, 1, null];

function save(folder, name, rows) {
  const encoder = createEncoder('parquet', PAIRS);
  encoder.write(batchOfRows(PAIRS, rows));
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), Buffer.concat(encoder.finish()));
}

function compareWith(rows) {
  const [lake, peer] = [scratch(), scratch()];
  save(join(lake, 'tables/tone/pairs/parquet/dt=2024-01-01'), 'part-0.parquet', [FRANCE, UNKNOWN]);
  save(peer, 'pairs.parquet', rows);
  return checkSameTables(lake, peer, 'Peer');
}

test("a peer's rows may come in another order and be rounded differently", async () => {
  await expect(compareWith([UNKNOWN, ['FRA', 2, 1.5 + 1e-12]])).resolves.toBeUndefined();
});

test.each([
  ['a missing row', [FRANCE]],
  ['an extra row', [FRANCE, UNKNOWN, ['ARG', 1, 0]]],
  ['one row in place of another', [FRANCE, FRANCE]],
  ['another count', [['FRA', 3, 1.5], UNKNOWN]],
  ['another decimal', [['FRA', 2, 1.500001], UNKNOWN]],
  ['zero for null', [FRANCE, [null, 1, 0]]],
])('%s stops the benchmark', async (_, rows) => {
  await expect(compareWith(rows)).rejects.toThrow(/Peer and fanlake disagree on the table pairs/);
});
