import type { State } from '../../contracts/ports.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName, isUrl } from '../../intake/address.ts';
import type { Keyspace } from '../state/keyspace.ts';
import { type Entry, entryKey, isUnchanged } from '../state/ledger.ts';
import { updateRecords } from '../state/records.ts';

/**
 * Records the addresses of files whose folder has moved. They keep their stamps, so no map task reads them, but
 * `dataset files`, `forget` and `rebuild` need to know where they are.
 */
export async function noteNewAddresses(
  state: State,
  space: Keyspace,
  pieces: readonly Piece[],
  entries: readonly (Entry | undefined)[],
): Promise<void> {
  const updates = pieces
    .filter((piece, at) => hasMoved(piece, entries[at]))
    .map((piece) => ({
      key: entryKey(space, piece.id),
      change: (entry?: Entry) => (hasMoved(piece, entry) ? { ...entry, address: piece.address } : entry),
    }));
  await updateRecords<Entry>(state, updates);
}

/** The name must be the same, since it decides the order in which reducers see files. */
function hasMoved(piece: Piece, entry: Entry | undefined): boolean {
  const [before, now] = [entry?.address, piece.address];
  if (!before || before === now || isUrl(before) || isUrl(now)) return false;
  return baseName(before) === baseName(now) && isUnchanged(piece, entry);
}
