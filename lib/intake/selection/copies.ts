import { crc32 } from 'node:zlib';
import pMap from 'p-map';
import { FileError } from '../../contracts/errors.ts';
import type { InputFile } from '../../contracts/files.ts';
import { compareText, groupBy } from '../../contracts/grouping.ts';
import type { Sources } from '../../contracts/ports.ts';
import { baseName, folderOf, isS3, isUrl } from '../address.ts';
import { checksumOf, declaredLength, headOf, holdsRows, orFault } from '../content.ts';
import { stemOf, takenForCopy } from '../copy-names.ts';
import { LOOKUPS_AT_ONCE } from '../look-up.ts';
import { areTogether, seriesOf } from '../series.ts';
import type { Fates } from './fates.ts';
import { warnOfContained } from './shared-rows.ts';
import { redundantVersions } from './versions.ts';

/** Opening a file in S3 is a request, so past this many they are compared by their stored sizes and ETags first. */
const MOST_OPENED_IN_S3 = 500;

/** With `countsOnce`, the job counts the rows that two files share once, and they need no warning. */
type Context = { sources: Sources; fates: Fates; countsOnce: boolean };

const stemIn = ({ address }: InputFile) => stemOf(baseName(address));
const several = <T>(groups: Map<unknown, [T, ...T[]]>) => [...groups.values()].filter(({ length }) => length > 1);
const each = <T, R>(all: readonly T[], look: (one: T) => Promise<R>) =>
  pMap(all, look, { concurrency: LOOKUPS_AT_ONCE });

/** For files that have no slot: leaves out each one that only repeats another under a copy's name. */
export async function withoutCopies(files: readonly InputFile[], context: Context): Promise<InputFile[]> {
  const stored = files.filter(({ address, problem, size }) => !problem && !isUrl(address) && size);
  stored.sort(originalsFirst);
  const copies = new Set((await sameBytes(stored, context.sources)).flatMap((same) => repeats(same, context)));
  const rest = stored.filter((file) => !copies.has(file));
  const namesakes = several(groupBy(rest, (file) => folderOf(file.address) + stemIn(file)));
  for (const file of (await each(namesakes, (group) => redundantVersions(group, context))).flat()) copies.add(file);
  if (!context.countsOnce)
    await warnOfContained(
      rest.filter((file) => !copies.has(file)),
      context.sources,
      context.fates,
    );
  return files.filter((file) => !copies.has(file));
}

/** Sorts likely originals first. A copy usually has a longer name, and a backup a longer path. */
function originalsFirst({ address: a }: InputFile, { address: b }: InputFile): number {
  return baseName(a).length - baseName(b).length || a.length - b.length || compareText(a, b);
}

/**
 * Groups the files that have the same unpacked bytes. The cheap tests come first, so few files reach the costly ones.
 */
async function sameBytes(files: readonly InputFile[], sources: Sources): Promise<InputFile[][]> {
  const isPacked = ({ address }: InputFile) => /\.(zip|gz|gzip)$/i.test(address);
  const areMany = (some: readonly InputFile[]) =>
    some.filter(({ address }) => isS3(address)).length > MOST_OPENED_IN_S3;
  const opensPacked = !areMany(files.filter(isPacked));
  let groups = files.length > 1 ? [[...files]] : [];
  let trustsEtags = false;
  const tests: ((file: InputFile) => unknown)[] = [
    (file) => (opensPacked && isPacked(file) ? declaredLength(file, sources) : (file.size ?? 0) % 2 ** 32),
    // Small files often have the same size by chance, and comparing their ETags costs no request.
    ({ address, stamp }) => (trustsEtags && isS3(address) ? stamp : ''),
    async (file) => {
      const head = await headOf(file, sources);
      return holdsRows(head) ? crc32(head.bytes) : file.address;
    },
    (file) => checksumOf(file, sources),
  ];
  for (const test of tests) {
    const members = groups.flatMap((group, index) => group.map((file) => ({ file, index })));
    trustsEtags = areMany(groups.flat());
    const tested = await each(members, async ({ file, index }) => {
      const result = await orFault((async () => test(file))());
      return { file, key: result instanceof FileError ? file.address : `${index} ${result}` };
    });
    groups = several(groupBy(tested, ({ key }) => key)).map((group) => group.map(({ file }) => file));
  }
  return groups;
}

/** Given files with the same bytes, returns those that are named as copies. The others are all read. */
function repeats(same: readonly InputFile[], { fates, countsOnce }: Context): InputFile[] {
  const copies: InputFile[] = [];
  const [byStem, byFolderAndStem] = [new Map<string, string>(), new Map<string, string>()];
  const warn = (address: string, message: string) => countsOnce || fates.warn('same_bytes', address, message);
  for (const file of same) {
    const { address } = file;
    const [folder, stem] = [folderOf(address), stemIn(file)];
    const original = byFolderAndStem.get(folder + stem) ?? byStem.get(stem);
    if (original && !seriesOf(original, address)) {
      copies.push(file);
      fates.passOver(address, 'copy');
      if (!areTogether(original, address)) warn(address, takenForCopy(original));
      continue;
    }
    if (file !== same[0])
      warn(address, `has the same bytes as ${same[0]?.address}, and both were read. If it is a copy, remove it.`);
    byStem.set(stem, address);
    byFolderAndStem.set(folder + stem, address);
  }
  return copies;
}
