import type { InputFile } from '../../contracts/files.ts';
import type { Sources } from '../../contracts/ports.ts';
import { checksumOf, type Head, headOf, holdsRows, ifReadable, lengthIn } from '../content.ts';
import type { Fates } from './fates.ts';
import { rowsIn } from './shared-rows.ts';

/** Not `.old`, which is also how logs are rotated. */
const BACKUP = /\.bak$|~$/i;

type Version = { file: InputFile; head: Head };

/**
 * Given files in one folder that are named as copies but differ, returns those not to read: backups, and cut-off
 * copies.
 */
export async function redundantVersions(
  group: readonly InputFile[],
  { sources, fates, countsOnce }: { sources: Sources; fates: Fates; countsOnce: boolean },
): Promise<InputFile[]> {
  const redundant: InputFile[] = [];
  const versions: Version[] = [];
  const original = group.find(({ address }) => !BACKUP.test(address));
  for (const file of group) {
    if (original && BACKUP.test(file.address)) {
      redundant.push(file);
      fates.passOver(file.address, 'backup');
      fates.warn(
        'backup',
        file.address,
        `differs from ${original.address}, and was taken for its backup. To read it too, rename it.`,
      );
      continue;
    }
    const head = await ifReadable(headOf(file, sources));
    if (head && holdsRows(head)) versions.push({ file, head });
  }
  // In this order, a file that is the start of others comes just before one of them.
  versions.sort((a, b) => a.head.bytes.compare(b.head.bytes));
  const kept: Version[] = [];
  for (const version of versions) {
    const before = kept.at(-1);
    const cut = before && (await truncatedOne(before, version, sources));
    if (!cut) kept.push(version);
    if (!before || !cut) continue;
    const whole = cut === before ? version : before;
    kept[kept.length - 1] = whole;
    redundant.push(cut.file);
    fates.passOver(cut.file.address, 'copy');
    fates.warn(
      'cut_copy',
      cut.file.address,
      `is only the start of ${whole.file.address}, which was read in its place.`,
    );
  }
  if (!countsOnce)
    warnOfSharedRows(
      kept.sort((a, b) => group.indexOf(a.file) - group.indexOf(b.file)),
      fates,
    );
  return redundant;
}

/** Returns whichever of two files is the start of the other, if either is. The head of `a` must sort first. */
async function truncatedOne(a: Version, b: Version, sources: Sources): Promise<Version | undefined> {
  if (!a.head.bytes.equals(b.head.bytes.subarray(0, a.head.bytes.length))) return undefined;
  const compare = async () => {
    const [ofA, ofB] = [await checksumOf(a.file, sources), await checksumOf(b.file, sources)];
    const [short, long, checksum] = lengthIn(ofA) < lengthIn(ofB) ? [a, b, ofA] : [b, a, ofB];
    return (await checksumOf(long.file, sources, lengthIn(checksum))) === checksum ? short : undefined;
  };
  return ifReadable(compare());
}

/**
 * Warns only of files that share rows. A browser also adds `(1)` to different exports that merely have the same name.
 */
function warnOfSharedRows(versions: readonly Version[], fates: Fates): void {
  const firstSeenIn = new Map<string, string>();
  for (const { file, head } of versions) {
    const rows = rowsIn(head);
    const other = rows.map((row) => firstSeenIn.get(row)).find(Boolean);
    if (other) {
      fates.warn(
        'overlapping_copy',
        file.address,
        `is named as a copy of ${other} and has rows in common with it, but they differ, so both were read. Remove one if they hold the same data.`,
      );
    }
    for (const row of rows) firstSeenIn.set(row, file.address);
  }
}
