import pMap from 'p-map';
import { RunError } from '../contracts/errors.ts';
import { type Identity, type InputFile, keyOf } from '../contracts/files.ts';
import type { Recipe } from '../contracts/job.ts';
import { LIMITS } from '../contracts/limits.ts';
import type { Sources } from '../contracts/ports.ts';
import type { ListedInput, RunRequest } from '../contracts/request.ts';
import { atSource } from '../gdelt/feed.ts';
import { baseName } from './address.ts';
import { bestCopy, compareCopies } from './copies.ts';
import { LOOKUPS_AT_ONCE } from './look-up.ts';
import { daysOf } from './resolve.ts';

/** The distinct files of a run: those that the job reads, of the days and feeds asked for, one copy of each. */
export class Selection {
  readonly #files = new Map<string, InputFile>();
  /** Other copies of a slot, for when the best one turns out to be damaged. */
  readonly #spares = new Map<string, InputFile[]>();
  readonly #recipe: Recipe;
  readonly #request: RunRequest;
  readonly #days: ReturnType<typeof daysOf>;

  constructor(request: RunRequest, recipe: Recipe) {
    this.#recipe = recipe;
    this.#request = request;
    this.#days = daysOf(request);
  }

  /** Undefined for a file that the run passes over. A file with no slot has no day or feed to be left out for. */
  identify(address: string, named: boolean): Identity | undefined {
    const identity = this.#recipe.identify(baseName(address), named);
    if (!identity?.slot) return identity;
    const { day, feed } = identity.slot;
    const { first = day, last = day } = this.#days;
    const wanted = this.#request.feed ?? 'all';
    return day >= first && day <= last && (wanted === 'all' || wanted === feed) ? identity : undefined;
  }

  /** A URL as a file to download, if the run reads it. */
  download(
    { address: listed, size, md5: listedMd5 }: ListedInput,
    source = this.#request.source,
  ): InputFile | undefined {
    const identity = this.identify(listed, true);
    if (!identity) return undefined;
    const { slot, edition } = identity;
    const address = detached(atSource(listed, source));
    const md5 = listedMd5 && detached(listedMd5);
    // A slot is published once, so its address can stand for its content. Any other URL is fetched to find out.
    const stamp = md5 ? `${md5}:${size ?? ''}` : slot && address;
    return { address, size, md5, stamp, slot, edition };
  }

  add(file: InputFile): void {
    const key = keyOf(file);
    const rival = this.#files.get(key) ?? file;
    const [best, spare] = compareCopies(file, rival) < 0 ? [file, rival] : [rival, file];
    this.#files.set(key, best);
    if (spare.address !== best.address) this.#spares.set(key, [...(this.#spares.get(key) ?? []), spare]);
    checkCount(this.#files.size);
  }

  async files(sources: Sources): Promise<InputFile[]> {
    const choose = async ([key, spares]: [string, InputFile[]]) => {
      const best = this.#files.get(key);
      if (best) this.#files.set(key, await bestCopy(best, spares, sources));
    };
    await pMap(this.#spares, choose, { concurrency: LOOKUPS_AT_ONCE });
    return [...this.#files.values()];
  }
}

export function checkCount(files: number): void {
  if (files <= LIMITS.filesInRun) return;
  throw new RunError(`A run takes at most ${LIMITS.filesInRun.toLocaleString('en')} files. Split it into several.`);
}

/** A slice of a string keeps all of it alive, and a line of a list is a slice of a whole chunk. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}
