import { sep } from 'node:path';
import type { Services } from '../../contracts/ports.ts';
import { isGlob, isS3 } from '../address.ts';
import { orFault } from '../content.ts';
import type { FoundFile } from '../look-up.ts';

/**
 * Paths that only a lake has: its state folder, a run's report, or a table's part (but not Spark's, which have five
 * digits). The text before the match is the lake's root.
 */
const MARK =
  /[/\\](?:\.fanlake[/\\]|runs[/\\]\d{8}-\d{9}-[^/\\]+[/\\]report\.json$|tables(?:[/\\][^/\\]+){2}[/\\](?:csv|parquet)[/\\](?:dt=[\d-]+[/\\])?part-(?!\d{5})[\w-]+\.(?:csv|parquet)$)/;

/** The folders that fanlake writes in a lake. A run must not read its own lake's as input. */
const OWN_FOLDERS = ['tables', 'runs', 'store', 'work', 'manifests', 'lists', 'samples'];

/** Tells which of the files that `input` holds lie in a lake inside it. */
export async function lakeFinder(
  input: string,
  files: readonly FoundFile[],
  { lake, sources }: Pick<Services, 'lake' | 'sources'>,
): Promise<(file: FoundFile) => boolean> {
  const ownRoot = lake.addressOf('_').slice(0, -1);
  const folders = new Set([ownRoot, ...OWN_FOLDERS.map((name) => lake.addressOf(`${name}/_`).slice(0, -1))]);
  for (const { address } of files) {
    const at = address.search(MARK);
    if (at >= 0) folders.add(address.slice(0, at + 1));
  }
  // A glob may match files in a lake but none that `MARK` finds, so the folders above them are checked too.
  if (isGlob(input) && !isS3(input)) {
    for (const folder of new Set(files.flatMap(foldersAbove))) {
      const found = await orFault(sources.find(`${folder}.fanlake`));
      if ('files' in found && found.files.length > 0) folders.add(folder);
    }
  }
  return (file) => foldersAbove(file).some((folder) => folders.has(folder));
}

/** The folders between the one that was searched and a file, each with its last slash. */
function foldersAbove({ address, below }: FoundFile): string[] {
  const slash = isS3(address) ? '/' : sep;
  const folders: string[] = [];
  let end = address.length;
  for (let depth = below.split('/').length - 1; depth > 0 && end > 0; depth--) {
    end = address.lastIndexOf(slash, end - 1);
    folders.push(address.slice(0, end + 1));
  }
  return folders;
}
