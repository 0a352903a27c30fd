import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsWithIds } from '../../lib/shapes/join.ts';

test.each([1, 2 ** 40])('each id is found in its row, or else past the last, with ids %i apart', (step) => {
  const id = fc.integer({ min: -20, max: 20 }).map((near) => 900_000_000 + near * step);
  const wantedId = fc.oneof(id, fc.constant(Number.NaN));
  fc.assert(
    fc.property(fc.uniqueArray(id), fc.array(wantedId), (ids, wanted) => {
      const rows = wanted.map((one) => (ids.includes(one) ? ids.indexOf(one) : ids.length));
      expect([...rowsWithIds(Float64Array.from(ids), Float64Array.from(wanted))]).toEqual(rows);
    }),
    { seed: 1, numRuns: 200 },
  );
});
