import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../bytes.ts';

/** Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. Some Node releases' TextDecoder mixes the two up. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** In text read as Latin-1: what has the shape of one UTF-8 character beyond ASCII, or else any one such byte. */
const BEYOND_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/**
 * UTF-8 if it is valid as such, else Windows-1252. In what is mostly UTF-8, only the stray bytes are Windows-1252.
 * Decide by line or cell, so that all pieces of a file agree.
 */
export function decodeText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const part = asBuffer(bytes).subarray(start, end);
  if (isUtf8(part)) return part.toString();
  const text = part.toString('latin1');
  const lean = (text.match(BEYOND_ASCII) ?? []).reduce((sum, found) => sum + (found.length > 1 ? 1 : -1), 0);
  return text.replace(lean > 0 ? BEYOND_ASCII : /[\x80-\x9f]/g, (found) =>
    found.length > 1 ? Buffer.from(found, 'latin1').toString() : (WINDOWS_1252[found.charCodeAt(0) - 0x80] ?? found),
  );
}

/** Orders text as its UTF-8 bytes are ordered, which `<` does not past U+FFFF. */
export function compareUtf8(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
