import { RunError } from '../../contracts/errors.ts';
import type { Item, Key, Services, State } from '../../contracts/ports.ts';

/** The version of everything stored in `State`, and of the spills that it points to. */
export const FORMAT = 2;

const TRANSIENT_SECONDS = 30 * 86_400;
const MOST_CONFLICTS = 50;

/**
 * The expiry time for a run's state and a snapshot's partials. It is long after the last message about them can arrive.
 */
export function expiry({ now }: Pick<Services, 'now'>): number {
  return Math.floor(now() / 1000) + TRANSIENT_SECONDS;
}

export function checkFormat(item: Item): void {
  if (typeof item.format === 'number' && item.format <= FORMAT) return;
  throw new RunError(
    `The stored item ${item.pk} has format ${item.format}, and this fanlake knows format ${FORMAT}. Upgrade fanlake.`,
  );
}

/** The stored form is trusted once its format is known, since only `updateRecords` writes it. */
export function recordOf<T>(item: Item | undefined): T | undefined {
  if (item) checkFormat(item);
  return item?.record as T | undefined;
}

export async function readRecords<T>(state: State, keys: readonly Key[]): Promise<(T | undefined)[]> {
  return (await state.get(keys)).map((item) => recordOf<T>(item));
}

export interface Update<T> {
  key: Key;
  expires?: number;
  /** Returns its argument to leave the record alone. It may be called again on its own result. */
  change(current: T | undefined): T | undefined;
}

/** Reads, changes and writes each record, again whenever someone else wrote in between. Returns the outcomes. */
export async function updateRecords<T extends Item[string]>(
  state: State,
  updates: readonly Update<T>[],
): Promise<(T | undefined)[]> {
  const results: (T | undefined)[] = [];
  let pending = updates.map(({ key, expires, change }, index) => ({ key, expires, change, index }));
  for (let attempt = 0; pending.length > 0; attempt++) {
    if (attempt === MOST_CONFLICTS) throw new Error(`Others keep writing the item ${pending[0]?.key.pk}.`);
    const items = await state.get(pending.map(({ key }) => key));
    const writes = pending.flatMap((update, at) => {
      const current = recordOf<T>(items[at]);
      const record = update.change(current);
      results[update.index] = record;
      if (record === current) return [];
      const revision = (items[at]?.revision ?? 0) + 1;
      const { pk, sk } = update.key;
      return { update, item: { pk, sk, format: FORMAT, revision, expires: update.expires, record } };
    });
    const written = writes.length > 0 ? await state.putNext(writes.map(({ item }) => item)) : [];
    pending = writes.filter((_, at) => !written[at]).map(({ update }) => update);
  }
  return results;
}
