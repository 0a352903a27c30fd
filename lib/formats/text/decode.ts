import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../bytes.ts';
import { decodeAs } from './encodings.ts';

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
  if (!isMostlyUtf8(text)) return decodeAs('windows-1252', part);
  return text.replace(BEYOND_ASCII, (found) =>
    decodeAs(found.length > 1 ? 'utf-8' : 'windows-1252', Buffer.from(found, 'latin1')),
  );
}

/** Whether bytes, read as Latin-1, hold more UTF-8 characters than stray bytes. */
export function isMostlyUtf8(latin1: string): boolean {
  return (latin1.match(BEYOND_ASCII) ?? []).reduce((sum, found) => sum + (found.length > 1 ? 1 : -1), 0) > 0;
}

/** Unicode's composed form (NFC), in which `é` is one character however it was typed. */
export function composed(text: string): string {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) >= 0x300) return text.normalize('NFC');
  return text;
}

/** Orders text as its UTF-8 bytes are ordered, which `<` does not past U+FFFF. */
export function compareUtf8(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
