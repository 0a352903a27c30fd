import { expect } from 'vitest';
import { UNITS } from '../../lib/aws/cost/prices.ts';

/** Time depends on the machine, so no test holds it. */
export const COUNTED = UNITS.filter((unit) => unit !== 'lambda_gb_ms');

export function expectWithin(share, found, wanted, units = COUNTED) {
  const misses = units.filter((unit) => !(Math.abs(found[unit] - wanted[unit]) <= share * wanted[unit]));
  expect(misses.map((unit) => `${unit}: ${found[unit]} for ${wanted[unit]}`)).toEqual([]);
}
