import pMap from 'p-map';
import type { InputFile } from '../../contracts/files.ts';
import { groupBy } from '../../contracts/grouping.ts';
import type { Sources } from '../../contracts/ports.ts';
import { type Head, headOf, ifReadable, linesOf } from '../content.ts';
import { LOOKUPS_AT_ONCE } from '../look-up.ts';
import { seriesOf } from '../series.ts';
import type { Fates } from './fates.ts';

/** Larger runs are not checked. So many files come from a program, and were hardly joined or cut by hand. */
const MOST_FILES = 300;
const ROWS_COMPARED = 50;
/** Less text than this may be the same by chance. */
const SHORTEST_PROOF = 20;

/** The rows after a file's first line, without the quotes and delimiters that saving it again would change. */
export function rowsIn(head: Head): string[] {
  const rows = linesOf(head).slice(1);
  return rows
    .map((line) =>
      line
        .normalize('NFC')
        .replace(/[^\p{L}\p{N}]+/gu, ' ')
        .trim(),
    )
    .filter((row) => /\d/.test(row));
}

/**
 * Warns of each file whose first rows all occur near the start of another. It is probably an extract, or a copy saved
 * anew.
 */
export async function warnOfContained(files: readonly InputFile[], sources: Sources, fates: Fates): Promise<void> {
  if (files.length < 2 || files.length > MOST_FILES) return;
  const look = async (file: InputFile) => {
    const head = await ifReadable(headOf(file, sources));
    const rows = head ? rowsIn(head) : [];
    // The last row of a short file may be cut.
    const first = rows.slice(0, Math.min(ROWS_COMPARED, rows.length > 2 ? rows.length - 1 : rows.length));
    return { address: file.address, rows: new Set(rows), first: first.join('').length < SHORTEST_PROOF ? [] : first };
  };
  const looked = await pMap(files, look, { concurrency: LOOKUPS_AT_ONCE });
  const byFirstRow = groupBy(looked, ({ first }) => first[0]);
  for (const whole of looked) {
    for (const part of [...whole.rows].flatMap((row) => byFirstRow.get(row) ?? [])) {
      if (part === whole || !part.first.every((row) => whole.rows.has(row))) continue;
      if (seriesOf(part.address, whole.address) === 'certain') continue;
      if (
        part.rows.size > whole.rows.size ||
        fates.isWarnedOf(part.address) ||
        (fates.isWarnedOf(whole.address) && part.rows.size === whole.rows.size)
      )
        continue;
      fates.warn(
        'overlapping_copy',
        part.address,
        `starts with rows that ${whole.address} has too, and both were read. Remove one if they hold the same data.`,
      );
    }
  }
}
