import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../contracts/errors.ts';
import { compareText } from '../contracts/grouping.ts';
import type { Lake, LakeObject } from '../contracts/ports.ts';
import { draftFolder, EmbeddedStore } from './embedded-store.ts';

/** Linux caches a bigger write in huge pages, which a virtual machine can be ten times as slow to provide. */
const WRITE_BYTES = 2 ** 18;

const fdatasync = promisify(fs.fdatasync);

/** Starts with the process id, and is unlike that of any other thread, or of a dead process with the same id. */
const draftPrefix = `${process.pid}-${Math.random().toString(36).slice(2)}`;
let drafts = 0;

/** False if there is nothing to make it from. */
type MakeDraft = (draft: string) => Promise<boolean>;

/**
 * `Lake` on a folder. An object is written elsewhere and renamed into place. The calls block, since each worker
 * has a thread to itself and the thread pool would only add to their cost. Only the wait for the disk does not.
 */
export function folderLake(folder: string, store = new EmbeddedStore(folder)): Lake {
  const root = resolve(folder);
  const fileOf = (path: string): string => {
    if (path.split(/[/\\]/).includes('..')) throw new Error(`The path ${path} would leave the lake.`);
    return join(root, path);
  };
  const stat = (path: string): LakeObject | undefined => {
    const stats = unlessAbsent(() => fs.statSync(fileOf(path), { bigint: true, throwIfNoEntry: false }));
    if (!stats?.isFile()) return undefined;
    return { path, size: Number(stats.size), version: `${stats.ino}-${stats.size}-${stats.mtimeNs}` };
  };
  const list = (prefix: string): LakeObject[] =>
    (unlessAbsent(() => fs.readdirSync(fileOf(prefix), { withFileTypes: true })) ?? []).flatMap((entry) =>
      entry.isDirectory() ? list(`${prefix}${entry.name}/`) : (stat(prefix + entry.name) ?? []),
    );

  const isAt = (path: string, version: string | undefined) => () => stat(path)?.version === version;

  /** Under the store's lock, so that no other thread or process changes the object or its folder in between. */
  const change = async (path: string, make: MakeDraft | undefined, isExpected: () => boolean): Promise<boolean> => {
    const file = fileOf(path);
    const draft = join(draftFolder(root), `${draftPrefix}-${drafts++}`);
    try {
      if (make && !(await make(draft))) return false;
      return store.exclusively(() => {
        if (!isExpected()) return false;
        if (make) inFolderOf(file, () => fs.renameSync(draft, file));
        else removeWithFolders(file, root);
        return true;
      });
    } finally {
      // Even a placed draft stays where it was if the object was a link to the same file.
      if (make && fs.existsSync(draft)) fs.rmSync(draft, { force: true });
    }
  };

  return {
    addressOf: fileOf,
    stat: async (path) => stat(path),
    read: async (path, range) =>
      unlessAbsent(() => (range ? readRange(fileOf(path), range) : fs.readFileSync(fileOf(path)))),
    list: async (prefix) => list(prefix).sort((a, b) => compareText(a.path, b.path)),
    write: async (path, chunks, transient) => void (await change(path, written(chunks, transient), () => true)),
    replace: async (path, chunks, version) => change(path, chunks && written(chunks), isAt(path, version)),
    link: async (source, path, version) => change(path, linked(fileOf(source)), isAt(path, version)),
    async remove(paths) {
      if (paths.length === 0) return;
      store.exclusively(() => {
        for (const path of paths) removeWithFolders(fileOf(path), root);
      });
    },
  };
}

function written(chunks: readonly Uint8Array[], transient = false): MakeDraft {
  return async (draft) => {
    const descriptor = inFolderOf(draft, () => fs.openSync(draft, 'wx'));
    try {
      for (const chunk of chunks) {
        for (let at = 0; at < chunk.length; ) {
          at += fs.writeSync(descriptor, chunk, at, Math.min(WRITE_BYTES, chunk.length - at));
        }
      }
      if (!transient) await fdatasync(descriptor);
      return true;
    } finally {
      fs.closeSync(descriptor);
    }
  };
}

/** A hard link, or a copy on a file system that has none. */
function linked(source: string): MakeDraft {
  return async (draft) => {
    try {
      inFolderOf(draft, () => fs.linkSync(source, draft));
      return true;
    } catch {
      const bytes = unlessAbsent(() => fs.readFileSync(source));
      return bytes !== undefined && written([bytes])(draft);
    }
  };
}

function readRange(file: string, { start, end }: { start: number; end: number }): Uint8Array {
  const descriptor = fs.openSync(file, 'r');
  try {
    const bytes = Buffer.allocUnsafeSlow(end - start);
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

function inFolderOf<T>(file: string, action: () => T): T {
  if (!fs.existsSync(dirname(file))) fs.mkdirSync(dirname(file), { recursive: true });
  return action();
}

/** As in S3, a folder exists only while it holds something. */
function removeWithFolders(file: string, root: string): void {
  fs.rmSync(file, { force: true });
  for (let folder = dirname(file); folder.length > root.length; folder = dirname(folder)) {
    try {
      fs.rmdirSync(folder);
    } catch {
      return;
    }
  }
}

function unlessAbsent<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
