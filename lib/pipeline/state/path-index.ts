import type { State } from '../../contracts/ports.ts';
import type { Keyspace } from './keyspace.ts';
import { FORMAT, recordOf } from './records.ts';

/**
 * A file without a slot, as it was last seen. For format 1 there is no address, and `size` is that of the unpacked
 * bytes.
 */
export type KnownPath = { id: string; address?: string; size?: number };

const keyOf = (space: Keyspace): string => `${space.name}#paths`;

/** The index in which a moved or copied file is looked for, since the ledger can be read only by id. */
export async function knownPaths(state: State, space: Keyspace): Promise<KnownPath[]> {
  return (await state.query(keyOf(space))).flatMap((item) => recordOf<KnownPath>(item) ?? []);
}

export async function notePaths(state: State, space: Keyspace, paths: readonly KnownPath[]): Promise<void> {
  const items = paths.map(({ id, address, size }) => ({
    pk: keyOf(space),
    sk: id,
    format: FORMAT,
    record: { id, address, size },
  }));
  if (items.length > 0) await state.put(items);
}
