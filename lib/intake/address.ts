import { homedir } from 'node:os';
import { dirname, join, posix, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export function isUrl(address: string): boolean {
  return /^https?:\/\//i.test(address);
}

export function isS3(address: string): boolean {
  return address.startsWith('s3://');
}

export function isGlob(address: string): boolean {
  return /[*?]|\[.+\]|\{.+\}/.test(address);
}

/** The last part of a file name, an `s3://` address or a URL's path. */
export function baseName(address: string): string {
  if (!isUrl(address)) return address.slice(Math.max(address.lastIndexOf('/'), address.lastIndexOf(sep)) + 1);
  const end = address.search(/[?#]/);
  const path = end < 0 ? address : address.slice(0, end);
  const name = path.slice(path.lastIndexOf('/') + 1);
  try {
    return name.includes('%') ? decodeURIComponent(name) : name;
  } catch {
    return name;
  }
}

/** A path or `s3://` address without its base name. */
export function folderOf(address: string): string {
  return address.slice(0, -baseName(address).length);
}

/**
 * Resolves `text` against the folder of `manifest`, or else the working folder. Undefined if it is not an address. A
 * manifest in S3 or on the web cannot name a file on this disk.
 */
export function resolveAddress(text: string, manifest?: string): string | undefined {
  if (text === '' || /\p{Cc}/u.test(text)) return undefined;
  if (isUrl(text)) return URL.canParse(text) ? text : undefined;
  // Hadoop and Spark spell it s3a or s3n.
  if (/^s3[an]?:\/\/[^/]/i.test(text)) return `s3${text.slice(text.indexOf(':'))}`;
  const remote = manifest !== undefined && (isUrl(manifest) || isS3(manifest));
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(text)) return remote ? undefined : pathOfFileUrl(text);

  const path = manifest === undefined ? text : text.replaceAll('\\', '/');
  if (!remote) {
    const folder = manifest === undefined ? '' : dirname(manifest);
    return path.startsWith('~/') ? join(homedir(), path.slice(2)) : resolve(folder, path);
  }
  if (isUrl(manifest)) {
    const url = URL.canParse(path, manifest) ? new URL(path, manifest).href : '';
    return isUrl(url) ? url : undefined;
  }
  const [, bucket, key = '/'] = /^(s3:\/\/[^/]*)(\/.*)?$/s.exec(manifest) ?? [];
  return `${bucket}${path.startsWith('/') ? posix.normalize(path) : posix.join(posix.dirname(key), path)}`;
}

function pathOfFileUrl(url: string): string | undefined {
  try {
    return fileURLToPath(url);
  } catch {
    return undefined;
  }
}
