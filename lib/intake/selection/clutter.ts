/** Why a file that a folder, prefix or glob holds is passed over, whatever the job. */
export type Clutter = 'hidden' | 'side_file' | 'unfinished';

/** Spark's `_temporary`, `.git`, and what file systems and package managers leave about. */
const HIDDEN_FOLDER = /^(?:[._]|(?:lost\+found|\$RECYCLE\.BIN|System Volume Information|@eaDir|node_modules)$)/;

const SIDE_FILES = [
  /zone\.identifier$|_\$folder\$$|^~\$/,
  /\.(?:(?:md5|sha\d*)(?:sums?)?(?:\.txt)?|crc|sfv|cksum|checksum|sig|swp|lock|lnk|aria2)$/,
  /\.(?:csv|tsv|txt|zip|gz)\.(?:asc|metadata)$/,
  /^(?:(?:md5|sha\d*|check)sums?(?:\.(?:txt|asc))?|thumbs\.db|desktop\.ini|icon\r|_success|_(?:started|committed)_\w+)$/,
];

/**
 * The endings that browsers, rsync and Hadoop give to unfinished files, and the eight hex digits that `aws s3 cp` adds.
 */
const UNFINISHED =
  /\.(?:crdownload|opdownload|download|part|partial|filepart|incomplete|inprogress|!ut|!qb|tmp|temp|_copying_)$|(?<=\.(?:csv|tsv|txt|log|jsonl?|zip|gz))\.(?!\d{8})[\da-f]{8}$/i;

export function isHiddenFolder(name: string): boolean {
  return HIDDEN_FOLDER.test(name);
}

/** `path` starts below the folder that was searched, and has `/` between its parts. */
export function clutterReason(path: string): Clutter | undefined {
  const folders = path.split('/');
  const name = folders.pop()?.toLowerCase() ?? '';
  if (name.startsWith('.') || folders.some(isHiddenFolder)) return 'hidden';
  if (SIDE_FILES.some((pattern) => pattern.test(name))) return 'side_file';
  // Safari keeps an unfinished download in a folder of that ending.
  return UNFINISHED.test(name) || /\.\w+\.download$/.test(folders.at(-1) ?? '') ? 'unfinished' : undefined;
}

/** The name that an unfinished download was to get. */
export function finishedName(name: string): string {
  return name.replace(UNFINISHED, '');
}
