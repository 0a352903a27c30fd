import type { Slot } from '../contracts/files.ts';
import { daysBetween } from '../formats/text/day.ts';
import { baseName } from '../intake/address.ts';
import { parseName, SLOTS_A_DAY } from './names.ts';

export const GDELT_HOSTS: readonly string[] = ['data.gdeltproject.org'];

/** Whichever of http and https the server prefers this year, it redirects to. */
export const PUBLIC_SOURCE = 'http://data.gdeltproject.org/gdeltv2/';

export const MASTER_LISTS = { english: 'masterfilelist.txt', translation: 'masterfilelist-translation.txt' } as const;

export type Feed = keyof typeof MASTER_LISTS;

const FIRST_DAY = '2015-02-18';
const FOLDER = 'gdeltv2/';
const LIST_NAME = /^(masterfilelist|lastupdate)(-translation)?\.txt$/;

export function feedsOf(choice: Feed | 'all' = 'all'): Feed[] {
  return choice === 'all' ? ['english', 'translation'] : [choice];
}

/** The folder that a `--source` names, ending in `/`. People also paste the address of a list in it. */
export function sourceFolder(source: string): string {
  const name = baseName(source);
  return LIST_NAME.test(name) ? source.slice(0, -name.length) : source.replace(/\/*$/, '/');
}

/** With a source, a GDELT URL is fetched from there by its file name. Any other URL is left alone. */
export function atSource(url: string, source: string | undefined): string {
  if (source === undefined) return url;
  const name = baseName(url);
  const isGdelt = isFeedName(name) || GDELT_HOSTS.includes(url.split('/')[2]?.toLowerCase() ?? '');
  return isGdelt ? sourceFolder(source) + encodeURIComponent(name) : url;
}

/** Where else a GDELT URL may lead, if its folder is the root of a mirror. */
export function underMirrorRoot(url: string): string | undefined {
  const name = baseName(url);
  const folder = url.slice(0, -name.length);
  return url.endsWith(`/${name}`) && isFeedName(name) && !folder.endsWith(`/${FOLDER}`)
    ? folder + FOLDER + name
    : undefined;
}

/** Where the lake keeps a download of this name, if it has a slot. No character of a name can lead elsewhere. */
export function rawPathOf(name: string): string | undefined {
  const day = parseName(name)?.slot.day;
  return day && `raw/gdelt/${day.replaceAll('-', '/')}/${name.replace(/[^\w.-]/g, '_').slice(0, 100)}`;
}

/** Every series that a download of these days should find, of the days on which the feed has run. */
export function seriesBetween(
  { first, last }: { first: string; last: string },
  feeds: readonly Feed[],
  kinds: readonly string[],
): Omit<Slot, 'id'>[] {
  return daysBetween(first < FIRST_DAY ? FIRST_DAY : first, last).flatMap((day) =>
    feeds.flatMap((feed) => kinds.map((kind) => ({ day, feed, kind, perDay: SLOTS_A_DAY }))),
  );
}

function isFeedName(name: string): boolean {
  return LIST_NAME.test(name) || parseName(name) !== undefined;
}
