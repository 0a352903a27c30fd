import { keyOf } from '../../contracts/files.ts';
import { groupBy } from '../../contracts/grouping.ts';
import type { Services, SourceFile } from '../../contracts/ports.ts';
import type { Warning } from '../../contracts/report.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { baseName, folderOf, isUrl } from '../../intake/address.ts';
import { checksumOf, ifReadable, lengthIn } from '../../intake/content.ts';
import { isCopyName, stemOf, takenForCopy } from '../../intake/copy-names.ts';
import { areTogether, seriesOf } from '../../intake/series.ts';
import { readEntries } from '../state/ledger.ts';
import { type KnownPath, knownPaths } from '../state/path-index.ts';
import { type Identified, type Lookup, pathId } from './ledger-id.ts';
import { twinWarning } from './twins.ts';

/** Recognises files without a slot that the dataset holds under another path, and gives them their existing ids. */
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
    // Format 1 identified a year or month file by its path, and such a file keeps that id.
    const usual = pathId(keyOf({ ...piece, slot: undefined }));
    const id = byAddress.get(piece.address)?.id ?? (isOld(usual) ? usual : undefined);
    if (id && !claimed.has(id)) claim(Object.assign(piece, { slot: undefined }), id);
    else if (!piece.slot) strangers.push(piece);
  }

  const bySize = groupBy(known, ({ size }) => size);
  const byStem = groupBy(known, ({ address = '' }) => stemOf(baseName(address)));
  for (const piece of strangers) {
    const alike = new Set([...(byStem.get(stemOf(baseName(piece.address))) ?? []), ...(bySize.get(piece.size) ?? [])]);
    const relatives = [...alike].filter(({ id }) => !claimed.has(id));
    const kin = await kinOf(piece, relatives, lookup, services);
    if (kin?.warning) found.warnings.push(kin.warning);
    if (kin?.is === 'successor') {
      claim(piece, kin.id);
    } else if (kin?.is === 'copy') {
      // The original takes its place in the run. So a cut copy is never read, and its path is not taken for a move.
      const { id, stamp, address = piece.address, size } = kin;
      Object.assign(piece, { id, stamp }, !isUrl(address) && { address, size, md5: undefined });
      claimed.add(kin.id);
    } else {
      let { id } = piece;
      // The id may belong to an earlier file at this path, which has moved and kept it.
      while (byId.has(id) || claimed.has(id)) id = pathId(id);
      claim(piece, id);
      if (kin?.is === 'twin') found.warnings.push(twinWarning(piece.address, kin.address ?? kin.id));
      if (kin?.is !== 'namesake') continue;
      const message = `${baseName(piece.address)} is named like ${kin.address}, which the dataset holds with other content, and both count. If it is a new version, take the old one out with fanlake dataset forget.`;
      found.warnings.push({ kind: 'overlapping_copy', file: piece.address, message });
    }
  }
}

/**
 * How a new file relates to one that the dataset holds:
 * - a `successor` is that file, moved or grown, and takes its place;
 * - a `copy` has nothing that the original lacks;
 * - a `namesake` has a copy's name and other content, so it may be another version;
 * - a `twin` has the same content, but is named for another day.
 */
type Kin = KnownPath & { is: 'successor' | 'copy' | 'namesake' | 'twin'; stamp?: string; warning?: Warning };

async function kinOf(
  piece: Piece,
  paths: readonly KnownPath[],
  { space }: Lookup,
  services: Services,
): Promise<Kin | undefined> {
  const seriesWith = ({ address }: KnownPath) => (address === undefined ? undefined : seriesOf(piece.address, address));
  const isApart = (path: KnownPath) => seriesWith(path) === 'certain';
  const candidates = paths.filter((path) => !isApart(path) || path.size === piece.size);
  if (candidates.length === 0 || piece.problem || isUrl(piece.address)) return undefined;
  const { state, sources } = services;
  const checksum = await ifReadable(checksumOf(piece, sources));
  if (!checksum) return undefined;
  const entries = await readEntries(
    state,
    space,
    candidates.map(({ id }) => id),
  );
  let doubtful: Kin | undefined;
  for (const [at, path] of candidates.entries()) {
    const { checksum: held, stamp, rows } = entries[at]?.commit?.read ?? {};
    if (!held || !rows?.read) continue;
    const { address } = path;
    const isNamedAlike =
      address !== undefined && !isApart(path) && isCopyName(baseName(piece.address), baseName(address));
    if (held !== checksum && !isNamedAlike) continue;
    const isThere = address !== undefined && (isUrl(address) || (await ifReadable(sources.find(address, true)))?.named);
    // A file that has been overwritten since no longer vouches for its copies.
    const isWithin =
      isThere && (isUrl(address) ? held === checksum : await startsWith({ address }, checksum, services));
    if (held === checksum && !isWithin) {
      if (!isApart(path)) return { ...path, is: 'successor' };
      doubtful ??= { ...path, is: 'twin' };
    }
    if (!isNamedAlike) continue;
    const isSameFile = isWithin || (await startsWith(piece, held, services));
    if (isThere && seriesWith(path)) {
      // Both count, as they would in one run. Identical files get their warning when they are published.
      if (isSameFile && held !== checksum) doubtful ??= { ...path, is: 'namesake' };
      continue;
    }
    if (isSameFile) {
      const isElsewhere = isThere && !areTogether(address, piece.address);
      const warning = isElsewhere ? sharedRowsWarning(piece.address, address, held === checksum) : undefined;
      return { ...path, stamp, warning, is: isWithin ? 'copy' : 'successor' };
    }
    // Files of the same name in different folders, such as north/sales.csv and south/sales.csv, are normal and get no
    // warning.
    if (!isThere || folderOf(address) === folderOf(piece.address)) doubtful ??= { ...path, is: 'namesake' };
  }
  return doubtful;
}

/** For a file that was taken for one in an unrelated folder, and may be a file in its own right. */
function sharedRowsWarning(file: string, other: string, isIdentical: boolean): Warning {
  if (isIdentical) return { kind: 'same_bytes', file, message: `${baseName(file)} ${takenForCopy(other)}` };
  const message = `${baseName(file)} has the name and the first rows of ${other}, so only the longer of the two counts. To count both, rename it.`;
  return { kind: 'overlapping_copy', file, message };
}

async function startsWith(file: SourceFile, checksum: string, { sources }: Services): Promise<boolean> {
  const length = lengthIn(checksum);
  return length > 0 && !isUrl(file.address) && checksum === (await ifReadable(checksumOf(file, sources, length)));
}
