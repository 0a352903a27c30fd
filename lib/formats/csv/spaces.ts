import { CR } from '../text/text-form.ts';

const SPACE = 0x20;
const TAB = 0x09;

export function isVisible(byte = 0): boolean {
  return byte > SPACE && byte < 0x80;
}

/** White space, and the NULs and Ctrl-Z that old programs end a file with. */
function isBlank(byte = 0): boolean {
  return byte === SPACE || (byte >= TAB && byte <= CR) || byte === 0 || byte === 0x1a;
}

/** The length of the blank, no-break space or byte-order mark at `at`, or 0. */
export function spaceAfter(bytes: Buffer, at: number): number {
  if (isBlank(bytes[at])) return 1;
  if (bytes[at] === 0xc2 && bytes[at + 1] === 0xa0) return 2;
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf ? 3 : 0;
}

export function spaceBefore(bytes: Buffer, end: number): number {
  if (isBlank(bytes[end - 1])) return 1;
  return bytes[end - 2] === 0xc2 && bytes[end - 1] === 0xa0 ? 2 : 0;
}
