import { baseName, folderOf } from './address.ts';
import { stemOf } from './copy-names.ts';

const DATE = /(?:19|20)\d\d(?:\D{0,7}\d\d?(?!\d)|\d\d)+/g;
const BACKUP_FOLDER = /(?<![a-z])(backups?|bak|copy|copies|old)(?![a-z])|\(\d+\)$/i;

/**
 * Whether two paths name members of a series, such as two days. Those may rightly have the same rows, so neither is
 * taken for a copy of the other, in one run or across runs.
 * - `certain`: their names differ only in numbers, or their folders in a date or in a value such as `shop=a`.
 * - `likely`: their folders differ only in other numbers. `batch1` and `batch2` may also be one folder renamed, or two
 *   versions of it.
 */
export function seriesOf(a: string, b: string): 'certain' | 'likely' | undefined {
  const [folderA, folderB] = [folderOf(a), folderOf(b)];
  if (folderA !== folderB && haveOtherDates(folderA, folderB)) return 'certain';
  const [stemA, stemB] = [stemOf(baseName(a)), stemOf(baseName(b))];
  if (stemA !== stemB && patternOf(stemA) === patternOf(stemB)) return 'certain';
  if (folderA === folderB || areBackups(folderA, folderB)) return undefined;
  const [namesA, namesB] = differences(folderA, folderB);
  const folderPattern = (names: string[]) => names.map((name) => patternOf(name.replace(/=.*/, '='))).join('/');
  if (folderPattern(namesA) !== folderPattern(namesB)) return undefined;
  return namesA.some((name) => name.includes('=')) ? 'certain' : 'likely';
}

/** Whether two paths lie where a file and its copy would: in one folder, or in a folder and its backup. */
export function areTogether(a: string, b: string): boolean {
  return folderOf(a) === folderOf(b) || areBackups(folderOf(a), folderOf(b));
}

/** Whether two folders differ in a part that is named as a backup. */
function areBackups(a: string, b: string): boolean {
  return differences(a, b).some((names) => names.some((name) => BACKUP_FOLDER.test(name)));
}

const patternOf = (name: string): string => name.replace(/\d+/g, '#');
const partsOf = (folder: string): string[] => folder.split(/[/\\]/);

/** The date in a backup's name says when it was made, and nothing about its rows. */
function haveOtherDates(a: string, b: string): boolean {
  const datesIn = (folder: string) =>
    partsOf(folder)
      .filter((name) => !BACKUP_FOLDER.test(name))
      .join('/')
      .match(DATE) ?? [];
  const others = datesIn(b);
  return datesIn(a).some((date, at) => date !== (others[at] ?? date));
}

/** The parts in which two folders differ. */
function differences(a: string, b: string): [string[], string[]] {
  const [ofA, ofB] = [partsOf(a), partsOf(b)];
  return [ofA.filter((name, at) => name !== ofB[at]), ofB.filter((name, at) => name !== ofA[at])];
}
