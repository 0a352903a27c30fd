import type { Feed } from '../contracts/feed.ts';
import { baseName } from '../intake/address.ts';
import { parseName, SLOTS_A_DAY } from './names.ts';

export const GDELT_HOSTS: readonly string[] = ['data.gdeltproject.org'];

export const MASTER_LISTS = { english: 'masterfilelist.txt', translation: 'masterfilelist-translation.txt' } as const;

const FOLDER = 'gdeltv2/';
const LIST_NAME = /^(masterfilelist|lastupdate)(-translation)?\.txt$/;
const USUAL_LINE = /^\d+ [\da-f]{32} \S+\/(\d{8})\d{6}\.(?:translation\.)?(export|mentions|gkg)\.csv\.zip$/i;

export const GDELT: Feed = {
  name: 'gdelt',
  source: 'https://data.gdeltproject.org/gdeltv2/',
  firstDay: '2015-02-18',
  slotsPerDay: SLOTS_A_DAY,
  lists: {
    english: { all: MASTER_LISTS.english, latest: 'lastupdate.txt' },
    translation: { all: MASTER_LISTS.translation, latest: 'lastupdate-translation.txt' },
  },
  bulkyKinds: ['gkg'],

  glance(line) {
    const [, day, kind] = USUAL_LINE.exec(line) ?? [];
    return day && kind ? { day, kind: kind.toLowerCase() } : undefined;
  },

  timeOf: ({ id, day }) =>
    Date.parse(`${day}T${/^\d{14}/.test(id) ? `${id.slice(8, 10)}:${id.slice(10, 12)}` : '00:00'}Z`),

  locate(url, source) {
    const isPublic = GDELT_HOSTS.includes(url.split('/', 3)[2]?.toLowerCase() ?? '');
    const name = baseName(url);
    // The lists say http, which the server answers with a redirect to https.
    if (source === undefined) return isPublic && isFeedName(name) ? url.replace(/^http:/i, 'https:') : url;
    return isPublic || isFeedName(name) ? sourceFolder(source) + encodeURIComponent(name) : url;
  },

  underMirrorRoot(url) {
    const name = baseName(url);
    const folder = url.slice(0, -name.length);
    const mayBeRoot = !folder.endsWith(`/${FOLDER}`) && url.endsWith(`/${name}`) && isFeedName(name);
    return mayBeRoot ? folder + FOLDER + name : undefined;
  },
};

/** The folder that a `--source` names, ending in `/`. People also paste the address of a list in it. */
function sourceFolder(source: string): string {
  const name = baseName(source);
  return LIST_NAME.test(name) ? source.slice(0, -name.length) : source.replace(/\/*$/, '/');
}

function isFeedName(name: string): boolean {
  return LIST_NAME.test(name) || parseName(name) !== undefined;
}
