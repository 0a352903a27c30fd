import { crc32 } from 'node:zlib';
import type { Services, SourceFile } from '../../contracts/ports.ts';
import type { Piece } from '../../contracts/tasks.ts';
import { unpack } from '../../formats/packing/unpack.ts';
import { wholeLines } from '../../formats/text/lines.ts';
import { baseName, isUrl } from '../../intake/address.ts';
import { checksumOf, ifReadable, lengthIn } from '../../intake/content.ts';
import { type Entry, readEntries } from '../state/ledger.ts';
import { type Identified, type Lookup, ledgerId } from './ledger-id.ts';

const LOOKED_UP_AT_ONCE = 5000;

/**
 * Protects a slot's rows from a partial file. Normally a file with the slot's name replaces them. But one from another
 * path that has only some of those rows is a cut download or an extract, and is read beside them as a copy.
 */
export async function guardSlots(found: Identified, { space }: Lookup, services: Services): Promise<void> {
  // Downloads need no such check, since they are verified against their list.
  const stored = found.pieces.filter(({ slot, address, problem }) => slot && !problem && !isUrl(address));
  const claimed = new Set(found.pieces.map(({ id }) => id));
  for (let start = 0; start < stored.length; start += LOOKED_UP_AT_ONCE) {
    const pieces = stored.slice(start, start + LOOKED_UP_AT_ONCE);
    const entries = await readEntries(
      services.state,
      space,
      pieces.map(({ slot }) => slot?.id ?? ''),
    );
    for (const [at, piece] of pieces.entries()) {
      const entry = entries[at];
      if (!entry?.commit?.read?.rows.read || !piece.slot) continue;
      if (piece.isCopy) {
        // Format 1 stored a copy as the slot's own file.
        if (entry.commit.read.stamp !== piece.stamp || claimed.has(piece.slot.id)) continue;
        Object.assign(piece, { id: piece.slot.id, isCopy: undefined });
      } else if (entry.address && entry.address !== piece.address && entry.size !== piece.size) {
        await judgeRival(piece, { ...entry, address: entry.address }, found, services);
      }
    }
  }
}

async function judgeRival(
  piece: Piece,
  held: Entry & { address: string },
  { warnings }: Identified,
  services: Services,
) {
  const [checksum, heldChecksum] = [await ifReadable(checksumOf(piece, services.sources)), held.commit?.read?.checksum];
  if (!checksum || checksum === heldChecksum) return;
  const isShorter = heldChecksum !== undefined && lengthIn(checksum) < lengthIn(heldChecksum);
  const mine = await ifReadable(linesOf(piece, services));
  const theirs = isUrl(held.address) ? undefined : await ifReadable(linesOf({ address: held.address }, services));
  const warn = (message: string) =>
    warnings.push({ kind: 'differing_copy', file: piece.address, message: `${baseName(piece.address)} ${message}` });

  if (isShorter && (!mine || !theirs || isAmong(mine, theirs))) {
    piece.isCopy = true;
    piece.id = ledgerId(piece);
    if (theirs) return;
    warn(
      `is shorter than ${held.address}, which the dataset holds and which wins where they differ. To replace that, first take it out with fanlake dataset forget.`,
    );
  } else if (mine && theirs && !isAmong(theirs, mine)) {
    warn(`replaces ${held.address}, which has other rows. To keep the rows of both, give one of them another name.`);
  }
}

/** Whether all `lines` are among `others`. The last is ignored, since it may be cut off. */
function isAmong(lines: readonly number[], others: readonly number[]): boolean {
  const known = new Set(others);
  return lines.slice(0, -1).every((line) => known.has(line)) && (lines.length !== 1 || known.has(lines[0] ?? 0));
}

/** A checksum of each line. */
async function linesOf(file: SourceFile, { sources }: Services): Promise<number[]> {
  const checksums: number[] = [];
  for await (const run of wholeLines(unpack(await sources.open(file), baseName(file.address)).chunks)) {
    for (const line of run.toString('latin1').split('\n')) if (line.trim()) checksums.push(crc32(line.trimEnd()));
  }
  return checksums;
}
