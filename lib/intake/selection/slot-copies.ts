import { FileError } from '../../contracts/errors.ts';
import type { InputFile } from '../../contracts/files.ts';
import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { Sources } from '../../contracts/ports.ts';
import { LF } from '../../formats/text/text-form.ts';
import { baseName, isUrl } from '../address.ts';
import { checksumOf, lengthIn, orFault } from '../content.ts';
import { isCopyName } from '../copy-names.ts';
import type { Fates } from './fates.ts';

type Stored = { file: InputFile; checksum: string };

const isPacked = ({ address }: InputFile) => /\.(zip|gz)$/i.test(address);

/** What makes one copy better than another, most important first. A zip is preferred because its CRC reveals damage. */
const PREFERENCES: readonly ((file: InputFile) => boolean)[] = [
  ({ problem }) => !problem,
  ({ problem }) => problem?.outcome !== 'missing',
  ({ isCopy }) => !isCopy,
  ({ stamp }) => stamp !== undefined,
  ({ md5 }) => md5 !== undefined,
  isPacked,
];

/** Sorts copies of one file, the best first. There are no ties, so the order of the inputs does not matter. */
export function compareCopies(a: InputFile, b: InputFile): number {
  const deciding = PREFERENCES.find((prefers) => prefers(a) !== prefers(b));
  if (deciding) return deciding(a) ? -1 : 1;
  return compareText(`${b.address} ${b.stamp} ${b.md5}`, `${a.address} ${a.stamp} ${a.md5}`);
}

/**
 * Chooses which of one slot's files to read: one for each distinct content. The longest that has the slot's own name
 * comes first, and the others are marked `isCopy`.
 */
export async function distinctCopies(all: readonly InputFile[], sources: Sources, fates: Fates): Promise<InputFile[]> {
  const sorted = all.toSorted(compareCopies);
  const present = sorted.filter(({ problem }) => problem?.outcome !== 'missing');
  if (present.length === 0) return sorted.slice(0, 1);

  const stored: Stored[] = [];
  const damaged: { file: InputFile; reason: string }[] = [];
  for (const file of present.filter(({ address }) => !isUrl(address))) {
    const checksum = file.problem ? new FileError(file.problem.reason) : await orFault(checksumOf(file, sources));
    if (checksum instanceof FileError) damaged.push({ file, reason: checksum.message });
    else stored.push({ file, checksum });
  }
  const distinct = [...groupBy(stored, ({ checksum }) => checksum).values()].map(([best, ...same]) => {
    for (const { file } of same) fates.passOver(file.address, 'copy');
    return best;
  });
  distinct.sort((a, b) => lengthIn(b.checksum) - lengthIn(a.checksum));
  const retry = await completeCopy(distinct, sources);
  const fullestFirst = distinct.map(({ file }) => (file === retry ? { ...file, isCopy: undefined } : file));

  const urls = present.filter(({ address }) => isUrl(address));
  const own = fullestFirst.find(({ isCopy }) => !isCopy);
  const download =
    own && urls.length > 0 && (await seemsWhole(own, sources)) ? undefined : urls.find(({ isCopy }) => !isCopy);
  const readable = [download ?? [], fullestFirst, urls.filter(({ isCopy }) => isCopy)].flat();

  const toFail = damaged.flatMap(({ file, reason }) => {
    const standIn = readable.find(({ address }) => isCopyName(baseName(address), baseName(file.address)));
    if (!standIn) return file;
    fates.passOver(file.address, 'damaged_copy');
    fates.warn('damaged_copy', file.address, `${reason} ${standIn.address} was read in its place.`);
    return [];
  });
  const files = [...readable, ...toFail];
  const first = files.find(({ isCopy }) => !isCopy);
  return [first ?? [], files.filter((file) => file !== first).map((file) => ({ ...file, isCopy: true }))].flat();
}

/**
 * If the slot's own file was cut off in mid-line, finds a complete copy that starts with the same bytes. That copy
 * takes its place, since otherwise the cut value in the last row would win.
 */
async function completeCopy(fullestFirst: readonly Stored[], sources: Sources): Promise<InputFile | undefined> {
  const at = fullestFirst.findIndex(({ file }) => !file.isCopy);
  const own = fullestFirst[at];
  if (!own || at === 0 || (await seemsWhole(own.file, sources))) return undefined;
  for (const { file } of fullestFirst.slice(0, at)) {
    const isNamedSo = isCopyName(baseName(file.address), baseName(own.file.address));
    if (isNamedSo && (await orFault(checksumOf(file, sources, lengthIn(own.checksum)))) === own.checksum) return file;
  }
  return undefined;
}

/** A plain file that was cut off seldom ends with a line break. */
async function seemsWhole(file: InputFile, sources: Sources): Promise<boolean> {
  if (isPacked(file)) return true;
  const source = await orFault(sources.open(file));
  return 'size' in source && source.size > 0 && (await source.read(source.size - 1, source.size))[0] === LF;
}
