import type { Identity, Slot } from '../contracts/files.ts';
import { isDay } from '../formats/text/day.ts';

export type Edition = 'GDELT 1.0' | 'GDELT 2.0';

export const SLOTS_A_DAY = 96;

/** What follows the kind is free, since browsers and people add to it: `20241022130000.export (1).tsv.gz`. */
const SLOT_NAME =
  /^(\d{4})(\d\d)(\d\d)((?:[01]\d|2[0-3])[0-5]\d[0-5]\d)?[._ -](translation[._ -])?(export|mentions|gkg|gkgcounts)(?![a-z])/;

/** GDELT 1.0 has a file for each year to 2005, and then for each month to March 2013. */
const BACKFILE_NAME = /^(1979|19[89]\d|200[0-5]|20(0[6-9]|1[0-2])[01]\d|20130[1-3])\.(zip|csv)(\.zip|\.gz)?$/;
const TABLE_NAME = /\.(csv|tsv|tab|zip|gz)$|(events?|export|mentions).*\.txt$/;
/** Spark and BigQuery number their files, and add no ending unless asked. */
const SHARD_NAME = /^part-([mr]-)?\d{5}$|(?<![\d.])0{6}\d{6}$/;
const LIST_OR_NOTES =
  /readme|licen[cs]e|manifest|filelist|lastupdate|md5sums|filesizes|header|lookup|^(cameo|fips|sources)\./;
const ARCHIVE = /\.tar\.gz$|\.(json|jsonl|log)\.gz$/;
const SIDE_FILE = /\.(md5|sha\d*|crc|part|partial|crdownload|tmp|bak|json|parquet|xlsx?|md)$/;

/** Checking a day is most of the cost of a name, and hundreds of names in a row have the same one. */
let lastDay = '';

/** The slot and edition that a file's base name gives, in any letter case. */
export function parseName(baseName: string): { slot: Slot; edition: Edition } | undefined {
  const [, year, month, date, time = '', translation, kind] = SLOT_NAME.exec(baseName.toLowerCase()) ?? [];
  const day = `${year}-${month}-${date}`;
  if (!kind || (day !== lastDay && !isDay(day))) return undefined;
  lastDay = day;
  const id = `${year}${month}${date}${time}.${translation ? 'translation.' : ''}${kind}`;
  const slot = { id, day, feed: translation ? 'translation' : 'english', kind, perDay: time ? SLOTS_A_DAY : 1 };
  return { slot, edition: time ? 'GDELT 2.0' : 'GDELT 1.0' };
}

/** `Recipe.identify` for a job that reads these kinds of file. */
export function identifyKinds(kinds: readonly string[]): (name: string, named: boolean) => Identity | undefined {
  return (name, named) => {
    const lower = name.toLowerCase();
    if (!named && (/^[._~]/.test(lower) || SIDE_FILE.test(lower))) return undefined;
    const parsed = parseName(name);
    if (parsed) return kinds.includes(parsed.slot.kind) ? parsed : undefined;
    if (BACKFILE_NAME.test(lower)) return { anyEnding: true };
    if (named) return {};
    if (!kinds.includes(kindNamed(lower))) return undefined;
    const isTable = TABLE_NAME.test(lower) || SHARD_NAME.test(lower);
    return isTable && !LIST_OR_NOTES.test(lower) && !ARCHIVE.test(lower) ? {} : undefined;
  };
}

/** A name without a slot is taken for events unless it says otherwise, as `mentions-october.csv` does. */
function kindNamed(name: string): string {
  if (/(?<![a-z])gkg(counts)?(?![a-z])/.test(name)) return 'gkg';
  return /(?<![a-z])(event)?mentions(?![a-z])/.test(name) && !name.includes('events') ? 'mentions' : 'export';
}
