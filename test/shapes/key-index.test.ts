import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { NumberColumn, TextColumn } from '../../lib/shapes/columns.ts';
import * as keys from '../../lib/shapes/groups/keys.ts';
import { KeyIndex } from '../../lib/shapes/key-index.ts';

/** Texts of one length that differ in one place, wherever that is among the words that are compared. */
const texts = fc
  .tuple(fc.nat(14), fc.nat(14))
  .map(([length, at]) => `${'a'.repeat(at)}b`.padEnd(14, 'a').slice(0, length));
const numbers = fc.constantFrom(0, -0, 0.5, 2 ** 40, Number.NaN);

function expectNumbering(batches) {
  const [index, known] = [new KeyIndex([new TextColumn(), new NumberColumn()]), new Map()];
  for (const rows of batches) {
    const text = new TextColumn();
    for (const [cell] of rows) text.addString(cell);
    const found = index.find([text.vector(), Float64Array.from(rows, ([, number]) => number)], rows.length);
    const expected = rows.map(String).map((key) => known.get(key) ?? known.set(key, known.size).get(key));
    expect([...found]).toEqual(expected);
  }
}

test.each(['differ', 'collide'])('keys are numbered as they first appear, when their hashes %s', (hashes) => {
  const hashing = vi.spyOn(keys, 'addHashes');
  if (hashes === 'collide') hashing.mockImplementation(() => {});
  const batches = fc.array(fc.array(fc.tuple(texts, numbers), { maxLength: 4 }), { minLength: 20, maxLength: 20 });
  fc.assert(fc.property(batches, expectNumbering), { seed: 1, numRuns: 100 });
  expect(hashing).toHaveBeenCalled();
  hashing.mockRestore();
});

test('and when there are too many for the cache', () => {
  const rows = Array.from({ length: 20_000 }, (_, at) => [`key ${at}`, at % 3]);
  expectNumbering([rows, rows.toReversed()]);
});
