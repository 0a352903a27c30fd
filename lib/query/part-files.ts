import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import pMap from 'p-map';
import { RunError } from '../contracts/errors.ts';
import type { Lake, LakeObject } from '../contracts/ports.ts';

const FETCHES_AT_ONCE = 8;
const MOST_ATTEMPTS = 4;
const GLOB_CHARACTERS = /[*?[]/g;

export interface OpenLake {
  lake: Lake;
  folder?: string;
  /** Called before parts are copied to the cache. */
  onFetch?(parts: number, bytes: number): void;
}

/**
 * Local paths of these parts, escaped as DuckDB's glob patterns. Parts that are not in a local folder are cached first.
 */
export async function filesOf(place: OpenLake, parts: readonly LakeObject[]): Promise<string[]> {
  const { lake, folder } = place;
  // In a pattern, DuckDB takes every backslash for a separator. So a folder with both a backslash and a glob character
  // in its name has to be read through the cache.
  const isNameable = folder !== undefined && (sep === '\\' || !folder.includes('\\') || !folder.match(GLOB_CHARACTERS));
  const files = isNameable ? parts.map(({ path }) => lake.addressOf(path)) : await copiesOf(place, parts);
  return files.flatMap((file) => file?.replace(GLOB_CHARACTERS, '[$&]') ?? []);
}

function copiesOf({ lake, onFetch }: OpenLake, parts: readonly LakeObject[]): Promise<(string | undefined)[]> {
  const absent = parts.filter(({ path, version }) => !existsSync(copyOf(lake, path, version)));
  onFetch?.(
    absent.length,
    absent.reduce((sum, { size }) => sum + size, 0),
  );
  return pMap(parts, (part) => cached(lake, part), { concurrency: FETCHES_AT_ONCE });
}

/** The path of a part's cached copy. Each part has a folder, in which only its latest version is kept. */
function copyOf(lake: Lake, path: string, version: string): string {
  const { FANLAKE_CACHE, XDG_CACHE_HOME } = process.env;
  const cache = FANLAKE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'fanlake');
  return resolve(cache, digest(lake.addressOf('tables')), path, digest(version));
}

/** Caches a part, and returns the copy's path. Undefined if a run has just removed the part. */
async function cached(lake: Lake, listed: LakeObject): Promise<string | undefined> {
  let version: string | undefined = listed.version;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    if (version === undefined) return undefined;
    const file = copyOf(lake, listed.path, version);
    if (existsSync(file)) return file;
    const bytes = await lake.read(listed.path);
    const now = (await lake.stat(listed.path))?.version;
    if (bytes && now === version) return store(bytes, file);
    version = now;
  }
  throw new RunError(`${lake.addressOf(listed.path)} keeps changing. Ask again when its run has ended.`);
}

async function store(bytes: Uint8Array, file: string): Promise<string> {
  const folder = dirname(file);
  // Tables may hold personal data.
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, bytes);
  await rename(draft, file);
  const versions = (await readdir(folder)).filter((name) => !name.includes('.')).map((name) => join(folder, name));
  await Promise.all(versions.filter((other) => other !== file).map((older) => rm(older, { force: true })));
  return file;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
