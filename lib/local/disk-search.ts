import { type Dirent, existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { codeOf, FileError } from '../contracts/errors.ts';
import type { SourceFile, Sources } from '../contracts/ports.ts';
import { isGlob, isS3 } from '../intake/address.ts';
import { type FoundFile, namedDepth } from '../intake/look-up.ts';
import { isHiddenFolder } from '../intake/selection/clutter.ts';

const ABSENT: readonly unknown[] = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'];

/** The change time shows a rewrite that keeps the size and the modification time, as `cp -p` can. */
export function stampOf({ size, mtimeMs, ctimeMs, ino }: Stats): string {
  return `${size}:${Math.round(mtimeMs * 1000)}:${Math.round(ctimeMs * 1000)}:${ino}`;
}

/** A system error as a `FileError`, if it would come again. */
export function diskFault(error: unknown): unknown {
  const code = codeOf(error);
  if (ABSENT.includes(code)) return new FileError('does not exist. Check the path.', { outcome: 'missing' });
  if (code === 'EISDIR') return new FileError('is a folder now, not a file. Run again.');
  if (code !== 'EACCES' && code !== 'EPERM') return error;
  const { path = 'it' } = error as NodeJS.ErrnoException;
  return new FileError(`cannot be read: there is no permission for ${path}. Change that, and run again.`);
}

/** Addresses have their folders' links resolved, so that a file reached in two ways is one file. */
export const findOnDisk: Sources['find'] = async (address, namedOnly) => {
  if (isS3(address)) throw new FileError('is in S3, which this run cannot reach.');
  try {
    const path = resolve(address);
    const stats = statOf(path);
    if (stats?.isFile()) return { named: true, files: [fileAt(inRealFolder(path), stats)] };
    if (stats && !stats.isDirectory()) throw new FileError('is a pipe or a device. Save it as a file first.');
    if (namedOnly) return { named: false, files: [] };
    // A name that exists is taken as it is, whatever characters it has.
    const starts = stats ? [{ path, way: [] }] : isGlob(path) ? await matchesOf(path) : [];
    return { named: false, files: filesUnder(starts) };
  } catch (error) {
    throw diskFault(error);
  }
};

/** A file or folder to start from, and the names that lead to it from the folder that the input names. */
type Start = { path: string; way: string[] };

async function matchesOf(pattern: string): Promise<Start[]> {
  let cwd = dirname(pattern);
  while (!existsSync(cwd) && cwd !== dirname(cwd)) cwd = dirname(cwd);
  const { globSync } = await import('tinyglobby');
  // Parentheses are common in names, and mean nothing to a shell's globs.
  const rest = relative(cwd, pattern)
    .replaceAll(sep, '/')
    .replace(/[()!]/g, (char, at, all) => (all[at - 1] === '[' ? char : `\\${char}`));
  const matches = globSync(rest, { cwd, onlyFiles: false, expandDirectories: false });
  const depth = Math.max(0, namedDepth(rest.split('/')));
  return matches.map((match) => ({ path: resolve(cwd, match), way: match.split('/').filter(Boolean).slice(depth) }));
}

function filesUnder(starts: readonly Start[]): FoundFile[] {
  const files = new Map<string, FoundFile>();
  const links: string[] = [];
  /** The way to each folder. */
  const folders = new Map<string, string>();
  const hidden = new Map<string, string>();
  const visit = (path: string, below: string, name: string | undefined, mayBeLink: boolean) => {
    const stats = statOf(path);
    // A link that leads nowhere stays, to be reported as missing if the job reads files of its name.
    if (!stats || stats.isFile()) files.set(path, { ...fileAt(path, stats), below });
    if (stats?.isFile() && mayBeLink) links.push(path);
    if (!stats?.isDirectory()) return;
    const folder = mayBeLink ? realpathSync.native(path) : path;
    const way = name === undefined ? below : `${below}${name}/`;
    const found = way.split('/').some(isHiddenFolder) ? hidden : folders;
    if (!found.has(folder)) found.set(folder, way);
  };
  for (const { path, way } of starts) {
    visit(
      inRealFolder(path),
      way
        .slice(0, -1)
        .map((name) => `${name}/`)
        .join(''),
      way.at(-1),
      true,
    );
  }
  // The map grows as it is walked, and holds a folder once however many links lead to it.
  for (const [folder, below] of folders) {
    const prefix = join(folder, sep);
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      visit(prefix + entry.name, below, entry.name, entry.isSymbolicLink());
    }
  }
  // `latest.log` beside the log that it leads to is not a second log.
  for (const link of links) {
    const target = realpathSync.native(link);
    const isRead = files.has(target) && !basename(target).startsWith('.');
    if (target !== link && isRead && extname(target) === extname(link)) files.delete(link);
  }
  // What lies in hidden folders is only to be counted, so neither its sizes nor its links and permissions matter.
  for (const [folder, below] of hidden) {
    for (const entry of folders.has(folder) ? [] : readableEntries(folder)) {
      const address = join(folder, entry.name);
      if (entry.isDirectory()) hidden.set(address, `${below}${entry.name}/`);
      else if (!files.has(address)) files.set(address, { address, below });
    }
  }
  return [...files.values()];
}

function readableEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (ABSENT.includes(codeOf(error))) return undefined;
    throw error;
  }
}

function fileAt(address: string, stats: Stats | undefined): SourceFile {
  return stats ? { address, size: stats.size, stamp: stampOf(stats) } : { address };
}

function inRealFolder(path: string): string {
  return join(realpathSync.native(dirname(path)), basename(path));
}
