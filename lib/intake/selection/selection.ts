import pMap from 'p-map';
import { RunError } from '../../contracts/errors.ts';
import type { Feed } from '../../contracts/feed.ts';
import { type Identity, type InputFile, keyOf } from '../../contracts/files.ts';
import type { Recipe } from '../../contracts/job.ts';
import { LIMITS } from '../../contracts/limits.ts';
import type { Services, SourceFile } from '../../contracts/ports.ts';
import type { ListedInput, RunRequest } from '../../contracts/request.ts';
import { baseName, isUrl } from '../address.ts';
import { stemOf } from '../copy-names.ts';
import { type FoundFile, LOOKUPS_AT_ONCE } from '../look-up.ts';
import { daysOf } from '../resolve.ts';
import { clutterReason, finishedName } from './clutter.ts';
import { withoutCopies } from './copies.ts';
import { Fates, type Reason, type SelectionNotes } from './fates.ts';
import { lakeFinder } from './lakes.ts';
import { compareCopies, distinctCopies } from './slot-copies.ts';
import { chooseByContent, type UnclearFile } from './unclear-files.ts';

const ARCHIVE = /\.(tar(\.\w+)?|tgz|tbz2?|txz|7z|rar)$/i;

type Places = Pick<Services, 'sources' | 'lake'>;

/** Decides for every file that a run finds whether it is read, or else why it is passed over. */
export class Selection {
  readonly fates = new Fates();
  /** By slot, or for other files by address. */
  readonly #files = new Map<string, InputFile>();
  readonly #copies = new Map<string, InputFile[]>();
  readonly #unclearFiles = new Map<string, UnclearFile>();
  readonly #unfinished: string[] = [];
  readonly #days: ReturnType<typeof daysOf>;
  readonly #request: RunRequest;
  readonly #recipe: Recipe;
  readonly #feed: Feed | undefined;
  #overlaps: Identity['overlaps'];

  constructor(request: RunRequest, recipe: Recipe, feed?: Feed) {
    this.#request = request;
    this.#recipe = recipe;
    this.#feed = feed;
    this.#days = daysOf(request);
  }

  /**
   * What a file's name says about it, or the reason why the run does not read it. Only files with a slot are filtered
   * by day.
   */
  identify(address: string, named: boolean): Identity | Reason {
    const identity = this.#recipe.identify(baseName(address), named);
    this.#overlaps ??= identity?.overlaps;
    if (!identity?.slot) return identity ?? 'not_for_job';
    const { day, lastDay = day, feed } = identity.slot;
    const { first = day, last = lastDay } = this.#days;
    if (lastDay < first || day > last) return 'other_days';
    const wanted = this.#request.feed ?? 'all';
    return wanted === 'all' || wanted === feed ? identity : 'other_feed';
  }

  /** Adds the files that the folder, prefix or glob `input` holds. */
  async addFound(input: string, files: readonly FoundFile[], places: Places): Promise<void> {
    const isInLake = await lakeFinder(input, files, places);
    for (const found of files) {
      const { below, ...file } = found;
      const reason = below && isInLake(found) ? 'lake' : clutterReason(below + baseName(file.address));
      if (reason === 'unfinished') this.#unfinished.push(file.address);
      if (reason) this.fates.passOver(file.address, reason);
      else this.addStored(file, false);
    }
  }

  addStored(file: InputFile, named: boolean): void {
    const { address, problem } = file;
    const identity = this.identify(address, named);
    if (typeof identity === 'string') {
      if (!problem) this.fates.passOver(address, identity);
      if (identity !== 'not_for_job' || !ARCHIVE.test(address)) return;
      this.fates.warn(
        'archive',
        address,
        'is an archive, and was not read. If it holds files for this job, unpack it.',
      );
    } else if (identity.byContent && !problem) {
      this.#unclearFiles.set(address, { file, identity });
    } else {
      this.add(identified(file, identity));
    }
  }

  /** A URL as a file to download, if the run reads it. `folder` is where a feed's list was found. */
  download({ address: listed, size, md5: listedMd5 }: ListedInput, folder?: string): InputFile | undefined {
    const identity = this.identify(listed, true);
    if (typeof identity === 'string') return undefined;
    const { slot, edition, isCopy, anyEnding } = identity;
    const [feed, { source, keepRaw }] = [this.#feed, this.#request];
    const address = detached(feed?.locate(listed, folder ?? source) ?? listed);
    const md5 = listedMd5 && detached(listedMd5);
    // A slot's file never changes, so its URL can serve as its stamp. Any other URL without an MD5 is fetched on every
    // run.
    const stamp = md5 ? `${md5}:${size ?? ''}` : slot && !isCopy ? address : undefined;
    const isKept = keepRaw ? keepRaw === 'yes' : !(slot && feed?.bulkyKinds.includes(slot.kind));
    const fallback = folder ? undefined : feed?.underMirrorRoot(address);
    const rawFolder = slot && !isCopy ? feed?.name : undefined;
    const file: InputFile = { address, size, md5, stamp, slot, edition, rawFolder };
    // Fields that are mostly absent are left out, since a run may list a million downloads.
    const rare = { isCopy, anyEnding: slot && anyEnding, fallback, transient: !isKept || undefined };
    return Object.values(rare).some(Boolean) ? { ...file, ...rare } : file;
  }

  add(file: InputFile): void {
    const key = keyOf(file);
    const first = this.#files.get(key);
    if (!first) {
      this.#files.set(key, file);
      checkCount(this.#files.size);
      return;
    }
    const copies = this.#copies.get(key) ?? [first];
    const same = copies.find(({ address }) => address === file.address);
    if (same && compareCopies(same, file) <= 0) return;
    this.#copies.set(key, [...copies.filter((copy) => copy !== same), file]);
  }

  /** Makes the final choice. It opens only the files that may not be data, or may be copies. */
  async settle({ sources }: Places): Promise<SelectionNotes & { files: InputFile[] }> {
    const { fates } = this;
    if (this.#unclearFiles.size > 0) {
      const certain = [...this.#files.values()].filter(({ address, slot }) => !slot && !isUrl(address));
      const read = await chooseByContent([...this.#unclearFiles.values()], certain, sources, fates);
      for (const { file, identity } of read) this.add(identified(file, identity));
    }
    const choose = async ([key, copies]: [string, InputFile[]]) => {
      this.#files.delete(key);
      const distinct = copies.length > 1 ? await distinctCopies(copies, sources, fates) : copies;
      return this.#overlaps ? distinct : onlyFirst(distinct, fates);
    };
    const chosen = await pMap(this.#copies, choose, { concurrency: LOOKUPS_AT_ONCE });
    const all = [...this.#files.values(), ...chosen.flat()];
    const context = { sources, fates, countsOnce: this.#overlaps === 'removed' };
    const unslotted = await withoutCopies(
      all.filter(({ slot }) => !slot),
      context,
    );
    const files = all.filter(({ slot }) => slot).concat(unslotted);
    this.#warnOfUnfinished(files);
    for (const { address, problem } of this.#days.first || this.#days.last ? unslotted : []) {
      if (!problem)
        fates.warn(
          'undated',
          address,
          'has no day in its name, so --from and --to do not apply: all its rows were read.',
        );
    }
    return { files, ...fates.accounts(files) };
  }

  #warnOfUnfinished(read: readonly InputFile[]): void {
    if (this.#unfinished.length === 0) return;
    const finished = new Set(read.flatMap(({ address, size }) => (size === 0 ? [] : stemOf(baseName(address)))));
    for (const address of this.#unfinished) {
      const name = finishedName(baseName(address));
      const identity = this.identify(name, false);
      const isData = typeof identity === 'object' && /^[^.]+$|\.(csv|tsv|txt|log|jsonl?|zip|gz)$/i.test(name);
      if (!isData || finished.has(stemOf(name)) || finished.has(stemOf(baseName(address)))) continue;
      this.fates.warn('unfinished', address, 'is an unfinished download, and was not read. Finish it, and run again.');
    }
  }
}

function identified(file: SourceFile, { overlaps, byContent, ...identity }: Identity): InputFile {
  return { ...file, ...identity };
}

/** Keeps only the first of a slot's copies, for a job that cannot remove the rows that they share. */
function onlyFirst([first, ...others]: readonly InputFile[], fates: Fates): InputFile[] {
  for (const { address } of others) {
    fates.passOver(address, 'copy');
    fates.warn('differing_copy', address, `differs from ${first?.address}, which was read in its place.`);
  }
  return first ? [first] : [];
}

export function checkCount(files: number): void {
  if (files <= LIMITS.filesInRun) return;
  throw new RunError(`A run takes at most ${LIMITS.filesInRun.toLocaleString('en')} files. Split it into several.`);
}

/** Copies a string. A line of a list is a slice of a whole chunk, and would keep all of that chunk in memory. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}
