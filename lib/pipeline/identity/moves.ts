import { unlessUnreadable } from '../../contracts/errors.ts';
import { keyOf } from '../../contracts/files.ts';
import { groupBy } from '../../contracts/grouping.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName, isUrl } from '../../intake/address.ts';
import { checksumOf } from '../../intake/content.ts';
import { isCopyName, stemOf } from '../../intake/copy-names.ts';
import { readEntries } from '../state/ledger.ts';
import { type KnownPath, knownPaths } from '../state/path-index.ts';
import { type Identified, type Lookup, pathId } from './ledger-id.ts';

/** Gives each file without a slot the id under which the dataset holds it, although it has moved or is a copy. */
export async function followMoves(found: Identified, lookup: Lookup, services: Services): Promise<void> {
  const candidates = found.pieces.filter(({ slot }) => !slot || slot.lastDay);
  if (candidates.length === 0) return;
  const known = lookup.isNew ? [] : await knownPaths(services.state, lookup.space);
  const byId = new Map(known.map((path) => [path.id, path]));
  const byAddress = new Map(known.map((path) => [path.address, path]));
  const isOld = (id: string) => byId.has(id) && !byId.get(id)?.address;

  const claimed = new Set<string>();
  const claim = (piece: Piece, id: string) => {
    piece.id = id;
    claimed.add(id);
    const { address, size } = byId.get(id) ?? {};
    if (address !== piece.address || size !== piece.size) found.paths.push(piece);
  };
  const strangers: Piece[] = [];
  for (const piece of candidates) {
    // Format 1 knew a year or month file by its path, and such a file stays what it was.
    const usual = pathId(keyOf({ ...piece, slot: undefined }));
    const id = byAddress.get(piece.address)?.id ?? (isOld(usual) ? usual : undefined);
    if (id && !claimed.has(id)) claim(Object.assign(piece, { slot: undefined }), id);
    else if (!piece.slot) strangers.push(piece);
  }

  const bySize = groupBy(known, ({ size }) => size);
  const byStem = groupBy(known, ({ address = '' }) => stemOf(baseName(address)));
  for (const piece of strangers) {
    const alike = new Set([...(byStem.get(stemOf(baseName(piece.address))) ?? []), ...(bySize.get(piece.size) ?? [])]);
    const twin = await twinOf(
      piece,
      [...alike].filter(({ id }) => !claimed.has(id)),
      lookup,
      services,
    );
    const kinship = twin && (await kinshipOf(piece, twin, services));
    if (twin && kinship === 'moved') {
      claim(piece, twin.id);
    } else if (twin && kinship === 'copy') {
      // With the stamp of the original, it is unchanged and is not read again.
      Object.assign(piece, { id: twin.id, stamp: twin.stamp });
      claimed.add(twin.id);
    } else {
      let { id } = piece;
      // The file that had this path first may have taken its id elsewhere.
      while (byId.has(id) || claimed.has(id)) id = pathId(id);
      claim(piece, id);
    }
  }
}

type Twin = KnownPath & { stamp?: string };

/** The first of these files that has the piece's bytes. */
async function twinOf(
  piece: Piece,
  paths: readonly KnownPath[],
  { space }: Lookup,
  { state, sources }: Services,
): Promise<Twin | undefined> {
  if (paths.length === 0 || piece.problem || isUrl(piece.address)) return undefined;
  const checksum = await checksumOf(piece, sources).catch(unlessUnreadable);
  const entries = await readEntries(
    state,
    space,
    paths.map(({ id }) => id),
  );
  const at = entries.findIndex((entry) => entry?.commit?.read?.checksum === checksum && entry?.commit?.read?.rows.read);
  const path = checksum ? paths[at] : undefined;
  return path && { ...path, stamp: entries[at]?.commit?.read?.stamp };
}

async function kinshipOf(
  piece: Piece,
  { address }: Twin,
  { sources }: Services,
): Promise<'moved' | 'copy' | 'unrelated'> {
  if (!address) return 'moved';
  const [name, other] = [baseName(piece.address), baseName(address)];
  const isThere = isUrl(address) || (await sources.find(address, true).catch(unlessUnreadable))?.named;
  if (isCopyName(name, other)) return isThere ? 'copy' : 'moved';
  // Names that differ in their digits alone are those of two days or two parts, and no renaming.
  return isThere || name.replace(/\d/g, '') === other.replace(/\d/g, '') ? 'unrelated' : 'moved';
}
