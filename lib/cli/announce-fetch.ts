import { byteSize, plural } from './wording.ts';

/** A smaller download is too quick to need a message. */
const NOTICEABLE_BYTES = 20e6;

export function announceFetch(parts: number, bytes: number): void {
  if (bytes < NOTICEABLE_BYTES) return;
  console.error(`Fetching ${plural(parts, 'part')} (${byteSize(bytes)}) into the cache. --from and --to make it less.`);
}
