import { FileError, RunError } from '../../contracts/errors.ts';
import type { Feed } from '../../contracts/feed.ts';
import type { InputFile } from '../../contracts/files.ts';
import type { Recipe } from '../../contracts/job.ts';
import type { Services } from '../../contracts/ports.ts';
import type { RunRequest } from '../../contracts/request.ts';
import { DAY_MS, dayText } from '../../formats/text/day.ts';
import { daysOf } from '../resolve.ts';
import { Selection } from '../selection/selection.ts';
import { readFeedList } from './master-lists.ts';

/** How long to keep looking for a slot that the lists lack. */
export const HEALING_MS = 2 * DAY_MS;
const WHOLE_LIST_EVERY_MS = 3_600_000;

/** How far one feed has been followed. Times are slots' times, unless a field says otherwise. */
export interface Watch {
  /** Slots from this time on are wanted. */
  since: number;
  /** The stamp of each listed file, by its time and kind. */
  seen: Record<string, string>;
  /** The list of all files has been searched for the slots up to this time. */
  searchedTo?: number;
  /** The wall-clock time at which that list may be searched for the same slots again. */
  searchAgainAt?: number;
}

export type Watched = { request: RunRequest; feed: Feed; kinds: readonly string[]; recipe: Recipe };

/**
 * `files` are newly listed. If `catchUpTo` is set, an ordinary run must first load the requested days up to that one.
 */
export type News = { watch: Watch | undefined; files: InputFile[]; catchUpTo?: string };

const dayOf = (time: number) => dayText(Math.floor(time / DAY_MS));

/**
 * Finds a feed's new files. It reads the short list of the newest files, and the master list only if slots are missing.
 */
export async function newsOf(
  name: string,
  earlier: Watch | undefined,
  watched: Watched,
  services: Services,
): Promise<News> {
  const { request, feed, kinds, recipe } = watched;
  const timeOf = ({ slot }: InputFile) => (slot ? feed.timeOf(slot) : 0);
  const newestOf = (files: readonly InputFile[]) => files.reduce((time, file) => Math.max(time, timeOf(file)), 0);
  let wasSentWhole: boolean | undefined;
  const read = async (which: 'all' | 'latest', from?: string) => {
    const days = { ...request, from };
    const list = await readFeedList(
      name,
      which,
      { request: days, feed, kinds, selection: new Selection(days, recipe, feed) },
      services,
    );
    if (which === 'all') wasSentWhole = list.wasSentWhole;
    return list.downloads.filter(({ slot }) => slot);
  };
  const latest = await read('latest').catch((error: unknown) => {
    // A mirror may lack that list. If the server is down, the other list is no use either.
    if (error instanceof RunError && error.cause instanceof FileError && !error.cause.cause) return [];
    throw error;
  });

  const { first: from } = daysOf(request);
  let listed = latest;
  if (from || latest.length === 0) {
    const start =
      from && !(earlier && dayOf(earlier.since) < from) ? from : dayOf(earlier?.since ?? services.now() - HEALING_MS);
    const all = await read('all', start);
    listed = (all.length > 0 || from || earlier ? all : await read('all')).concat(latest);
  }
  const newest = Math.max(newestOf(listed), ...Object.keys(earlier?.seen ?? {}).map(Number.parseFloat));
  const recent = Math.floor(newest / DAY_MS - 1) * DAY_MS;
  const since = from
    ? Math.min(Math.max(Date.parse(from), recent), earlier?.since ?? Infinity)
    : (earlier?.since ?? newest);
  if (since <= 0) return { watch: earlier, files: [] };

  const watch: Watch = { ...earlier, since, seen: from ? {} : { ...earlier?.seen } };
  const keyOf = (file: InputFile) => `${timeOf(file)} ${file.slot?.kind}`;
  const holes = holesIn(new Set([...Object.keys(watch.seen), ...listed.map(keyOf)]), since, newest, watched);
  const isDue = (time: number) => time > (watch.searchedTo ?? 0) || services.now() >= (watch.searchAgainAt ?? 0);
  if (wasSentWhole === undefined && holes.some(isDue)) listed = (await read('all', dayOf(since))).concat(latest);
  if (wasSentWhole !== undefined) {
    watch.searchedTo = newest;
    watch.searchAgainAt = wasSentWhole ? services.now() + WHOLE_LIST_EVERY_MS : undefined;
  }

  const wanted = new Map(listed.filter((file) => timeOf(file) >= since).map((file) => [keyOf(file), file]));
  const files = [...wanted].filter(([key, { stamp }]) => watch.seen[key] !== stamp).map(([, file]) => file);
  for (const file of files) watch.seen[keyOf(file)] = file.stamp ?? '';
  watch.since = Math.max(since, newest - HEALING_MS);
  watch.seen = Object.fromEntries(Object.entries(watch.seen).filter(([key]) => Number.parseFloat(key) >= watch.since));
  const isBehind = from && listed.some((file) => timeOf(file) >= Date.parse(from) && timeOf(file) < since);
  return { watch, files, catchUpTo: isBehind ? dayOf(since - 1) : undefined };
}

/** The slot times from `since` to `newest` that lack a file of some kind. */
function holesIn(known: ReadonlySet<string>, since: number, newest: number, { feed, kinds }: Watched): number[] {
  const holes: number[] = [];
  for (let time = since; time <= newest; time += DAY_MS / feed.slotsPerDay) {
    if (kinds.some((kind) => !known.has(`${time} ${kind}`))) holes.push(time);
  }
  return holes;
}
