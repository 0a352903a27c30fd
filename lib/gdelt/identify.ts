import type { Identity } from '../contracts/files.ts';
import { stemOf } from '../intake/copy-names.ts';
import { parseName, periodSlot } from './names.ts';

/** What follows the slot in GDELT's own names, packed or not. */
const OWN_ENDING = /^(\.csv)?(\.zip|\.gz)?$/;
const TABLE_NAME = /\.(csv|tsv|tab|zip|gz)$|(events?|export|mentions|gkg).*\.txt$/;
/** Spark and BigQuery number their files, and add no ending unless asked. */
const SHARD_NAME = /^part-([mr]-)?\d{5}$|(?<![\d.])0{6}\d{6}$/;
const PROBABLY_NO_ROWS =
  /^[_~]|readme|licen[cs]e|manifest|filelist|lastupdate|filesizes|header|lookup|^(cameo|fips|sources)\.|\.(jsonl?|log)\.gz$/;
const SECOND_EDITION_FROM = '2015-02-18';

/**
 * How a row of each kind starts, perhaps after an index, and names that only its header has. An event whose numbers
 * were respelled still shows by its width and its URL.
 */
const SIGNS = [
  { kind: 'gkg', row: /^\W*(\w+\W+)?\d{14}-T?\d+\W+\d{14}/, names: /GKGRECORDID|DocumentIdentifier/i },
  {
    kind: 'mentions',
    row: /^\W*(\d+\W+)?\d+\W+\d{14}\W+\d{14}\W/,
    names: /Mention(TimeDate|Identifier)|EventTimeDate/i,
  },
  {
    kind: 'export',
    row: /^\W*(\d+\W+)?\d+\W+(19|20)\d{6}(?!\d)([^\t,;|]*[\t,;|]){55}|^([^\t,;|]*[\t,;|]){57,99}"?https?:/,
    names: /GLOBALEVENTID|SQLDATE/i,
  },
];

/** `Recipe.identify` for a job that reads these kinds of file. */
export function identifyKinds(kinds: readonly string[]): (name: string, named: boolean) => Identity | undefined {
  // Events and articles have ids. Two mentions may rightly be the same in every cell.
  const overlaps = kinds.includes('mentions') ? 'reported' : 'removed';
  const ifItHoldsRows = (identity: Identity): Identity => ({
    ...identity,
    byContent: (lines) => (kinds.includes(kindOf(lines) ?? '') ? identity : undefined),
  });

  return (name, named) => {
    const lower = name.toLowerCase();
    const found = slotNamed(lower);
    const isWanted = found !== undefined && kinds.includes(found.slot.kind);
    if (found && !found.isCopy) {
      if (!isWanted) return undefined;
      return mayBeMisnamed(found) ? byEdition({ ...found, overlaps }) : { ...found, overlaps };
    }
    const isTable = (TABLE_NAME.test(lower) || SHARD_NAME.test(lower)) && !PROBABLY_NO_ROWS.test(lower);
    if (isWanted) return named || isTable ? { ...found, overlaps } : ifItHoldsRows({ ...found, overlaps });
    // A copy of another kind, unless the name goes on to say something else: `….mentions_with_events.csv`.
    if (found && (named || stemOf(lower.replace(/\.(bz2|xz|zst)$/, '')) === found.slot.id)) return undefined;
    const hint = kindNamed(lower);
    const isLikely = isTable && (hint === undefined || kinds.includes(hint));
    return named || isLikely ? { overlaps } : ifItHoldsRows({ overlaps });
  };
}

function slotNamed(name: string): (Identity & Required<Pick<Identity, 'slot'>>) | undefined {
  const isOwn = (start: string) => name.startsWith(start) && OWN_ENDING.test(name.slice(start.length));
  const parsed = parseName(name);
  if (parsed && isOwn(parsed.slot.id)) return parsed;
  const stem = stemOf(name);
  const period = periodSlot(stem);
  // Stored format 1 knew a year or month file by its address without the ending.
  if (period) return isOwn(stem) ? { slot: period, anyEnding: true } : { slot: period, isCopy: true };
  const copied = parsed ?? parseName(stem);
  return copied && { ...copied, isCopy: true };
}

/** People join a day's rows of GDELT 2.0 under the name that GDELT 1.0 has for it. */
function mayBeMisnamed({ slot }: Identity): boolean {
  return slot?.perDay === 1 && slot.kind === 'export' && slot.day >= SECOND_EDITION_FROM;
}

function byEdition(identity: Identity): Identity {
  // Only the second edition has the time of day in DATEADDED, which stands before the URL.
  const isSecond = (line: string) => /\D20\d{12}\W+(https?:|$)/.test(line);
  const misnamed = { ...identity, isCopy: true, edition: 'GDELT 2.0' };
  return { ...identity, byContent: (lines) => (lines.slice(0, 5).some(isSecond) ? misnamed : identity) };
}

/** The kind that a name without a slot hints at, as `mentions-october.csv` does. */
function kindNamed(name: string): string | undefined {
  if (/(?<![a-z])gkg(counts)?(?![a-z])/.test(name)) return 'gkg';
  if (name.includes('events')) return 'export';
  return /(?<![a-z])(event)?mentions(?![a-z])/.test(name) ? 'mentions' : undefined;
}

/** The kind of GDELT rows that a file starts with, if any. Code and notes name the columns too, but have no rows. */
function kindOf(lines: readonly string[]): string | undefined {
  const start = lines.slice(0, 20);
  const byRow = SIGNS.find(({ row }) => start.some((line) => row.test(line)));
  if (byRow) return byRow.kind;
  const isWide = (line: string) => line.split(/[\t,;|]/, 4).length > 3;
  const isJson = /^\s*[[{]/.test(start[0] ?? '');
  const header = isJson
    ? start
        .join()
        .match(/"\w+"\s*:/g)
        ?.join()
    : start.slice(0, 5).filter(isWide).join();
  const hasRows = isJson || start.some((line) => isWide(line) && /(?<![\d.])\d{8}|\d{4}-\d\d-\d\d/.test(line));
  return hasRows ? SIGNS.find(({ names }) => names.test(header ?? ''))?.kind : undefined;
}
