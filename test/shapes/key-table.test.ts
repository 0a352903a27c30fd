import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareUtf8 } from '../../lib/formats/text/decode.ts';
import { sortedKeys } from '../../lib/shapes/key-order.ts';
import { KeyTable } from '../../lib/shapes/key-table.ts';

test('sums and sorts as a Map and a comparison of bytes do, through any number of buckets', () => {
  const key = fc.string({ unit: fc.constantFrom('a', 'aaaa', 'b', '\0', 'é', '\uffee', '😀'), maxLength: 6 });
  const entries = fc.array(fc.tuple(key, fc.integer()), { maxLength: 400, size: 'max' });
  const property = fc.property(entries, fc.integer({ min: 1, max: 5 }), (pairs, buckets) => {
    const [table, merged, plain] = [new KeyTable(1), new KeyTable(1), new Map()];
    for (const [text, value] of pairs) {
      table.add(table.find(Buffer.from(text)), 0, value);
      plain.set(text, (plain.get(text) ?? 0) + value);
    }
    for (const [, block] of table.split(buckets)) merged.addBlock(block);
    const expected = [...plain].sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
    expect(Array.from(sortedKeys(merged), (at) => [merged.rows.textOf(at), merged.get(at, 0)])).toEqual(expected);
    expect([...plain].sort(([a], [b]) => compareUtf8(a, b))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
