import { isUtf8 } from 'node:buffer';
import { UsageError } from '../../contracts/errors.ts';
import { asBuffer } from '../bytes.ts';

const highBytesFrom = (first: number, offset = 0) =>
  String.fromCharCode(...Array.from({ length: 0x100 - first }, (_, at) => offset + first + at));

/** Bytes 0x80 to 0xFF of the encodings that Node 20's TextDecoder lacks or, for Windows-1252, takes for Latin-1. */
const HIGH_BYTES: Readonly<Record<string, string>> = {
  'windows-1252': `€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ${highBytesFrom(0xa0)}`,
  'iso-8859-16': `${highBytesFrom(0x80).slice(0, 33)}ĄąŁ€„Š§š©Ș«Ź\xadźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ`,
  'x-user-defined': highBytesFrom(0x80, 0xf700),
};

const MULTI_BYTE = /^(?:utf-16|iso-2022-jp|shift_jis|euc-|gb|big5)/;

/** The WHATWG name for a label such as `cp1251` or `latin2`. */
export function encodingNamed(label: string): string {
  const typed = label.trim().toLowerCase();
  if (Object.hasOwn(HIGH_BYTES, typed)) return typed;
  try {
    return new TextDecoder(typed).encoding;
  } catch (cause) {
    const examples = 'windows-1250, windows-1251, iso-8859-7, macintosh, shift_jis, gbk or euc-kr';
    throw new UsageError(`--encoding cannot be "${label}". Type a WHATWG label, such as ${examples}.`, { cause });
  }
}

/** Whether part of a character may look like a delimiter or a backslash, so that a file cannot be cut undecoded. */
export function isMultiByte(encoding = 'utf-8'): boolean {
  return MULTI_BYTE.test(encoding);
}

const decoders = new Map<string, InstanceType<typeof TextDecoder>>();

export function decodeAs(encoding: string, bytes: Uint8Array): string {
  const high = HIGH_BYTES[encoding];
  if (high) {
    const text = asBuffer(bytes).toString('latin1');
    return text.replace(/[\x80-\xff]/g, (byte) => high[byte.charCodeAt(0) - 0x80] ?? byte);
  }
  const decoder = decoders.get(encoding) ?? new TextDecoder(encoding, { ignoreBOM: true });
  decoders.set(encoding, decoder);
  return decoder.decode(bytes);
}

/**
 * Whether a line is UTF-8 although the user named another encoding, as in a folder of old and new exports. A few
 * Chinese or Korean characters can be valid two-byte UTF-8 by chance, but in UTF-8 they would have three bytes.
 */
export function isUtf8Despite(encoding: string, line: Uint8Array): boolean {
  return isUtf8(line) && (!isMultiByte(encoding) || line.some((byte) => byte >= 0xe0));
}
