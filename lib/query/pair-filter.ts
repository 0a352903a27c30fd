import { UsageError } from '../contracts/errors.ts';
import { type Database, rowsOf } from './database.ts';
import { actorCodes, type HasCode, splitPair } from './typed-names.ts';

export interface PairOptions {
  /** Actor 1 and actor 2, as codes or English names: `'FRA,ARG'` or `['France', 'Argentina']`. */
  pair?: string | readonly [string, string];
  /** Also takes the pair the other way round. */
  bothWays?: boolean;
}

/** A condition in SQL, and the values that it names. */
export type Filter = { condition: string; values: Record<string, string | string[]> };

export function parsePair({ pair, bothWays }: PairOptions): [string, string] | undefined {
  if (pair !== undefined) return splitPair(pair);
  if (bothWays) throw new UsageError('--both-ways needs a pair, as in --pair FRA,ARG --both-ways.');
}

export async function pairFilter(
  pair: readonly [string, string],
  bothWays: boolean | undefined,
  hasCode: HasCode,
): Promise<Filter> {
  const is = (first: string, second: string) =>
    `list_contains(${first}, actor1_country) AND list_contains(${second}, actor2_country)`;
  return {
    condition: is('$first', '$second') + (bothWays ? ` OR ${is('$second', '$first')}` : ''),
    values: { first: await actorCodes(pair[0], hasCode), second: await actorCodes(pair[1], hasCode) },
  };
}

export function hasActor(database: Database, view: string): HasCode {
  const text = `SELECT 1 FROM ${view} WHERE $code IN (actor1_country, actor2_country) LIMIT 1`;
  return async (code) => (await rowsOf(database, text, { code })).length > 0;
}
