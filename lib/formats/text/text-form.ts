import { isAscii } from 'node:buffer';
import { FileError } from '../../contracts/errors.ts';
import { asBuffer } from '../bytes.ts';

export const LF = 0x0a;
export const CR = 0x0d;
const ESCAPE = 0x1b;

/** How much of a file's start decides its form. A fixed amount, so that it never depends on how the file is cut. */
export const FORM_BYTES = 32 * 1024;

/** How a text file was saved. `bytes` is UTF-8 or a code page, which are told apart line by line. */
export interface TextForm {
  encoding: 'bytes' | 'utf-16le' | 'utf-16be' | 'iso-2022-jp';
  markLength: number;
  /** Lines end in a CR alone. */
  bareReturns: boolean;
}

/** `named` is the encoding that the user gave. A byte-order mark overrules it. */
export function textFormOf(head: Uint8Array, named?: string): TextForm {
  const start = asBuffer(head).subarray(0, FORM_BYTES);
  const { encoding, markLength } = encodingOf(start, named);
  const text = encoding === 'bytes' ? start : Buffer.from(new TextDecoder(encoding).decode(start));
  return { encoding, markLength, bareReturns: endsLinesInReturns(text) };
}

/** A copy of the same length in which each CR that no LF follows is an LF. */
export function returnsToFeeds(bytes: Uint8Array): Buffer {
  const copy = Buffer.from(bytes);
  for (let at = copy.indexOf(CR); at >= 0; at = copy.indexOf(CR, at + 1)) {
    if (copy[at + 1] !== LF) copy[at] = LF;
  }
  return copy;
}

function encodingOf(start: Buffer, named?: string): Omit<TextForm, 'bareReturns'> {
  const mark = start.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') throw new FileError('is UTF-32 text. Save it as UTF-8.');
  if (mark === 'd0cf11e0') throw new FileError('is an Excel workbook, not text. Save it as CSV.');
  if (mark.startsWith('efbbbf')) return { encoding: 'bytes', markLength: 3 };
  if (mark.startsWith('fffe')) return { encoding: 'utf-16le', markLength: 2 };
  if (mark.startsWith('feff')) return { encoding: 'utf-16be', markLength: 2 };
  const seen = unmarkedEncodingOf(start.subarray(0, 1024));
  if (seen !== 'bytes') return { encoding: seen, markLength: 0 };
  if ((named === 'utf-16le' || named === 'utf-16be') && start.includes(0)) return { encoding: named, markLength: 0 };
  const shifts = (start.includes(ESCAPE) && start.includes('\x1b$B')) || (named === 'iso-2022-jp' && isAscii(start));
  return { encoding: shifts ? 'iso-2022-jp' : 'bytes', markLength: 0 };
}

/** In UTF-16 every digit, delimiter and line end has a zero byte, always on the same side. */
function unmarkedEncodingOf(start: Buffer): TextForm['encoding'] {
  if (!start.includes(0)) return 'bytes';
  let lean = 0;
  for (let at = 0; at + 1 < start.length; at += 2) lean += Number(start[at + 1] === 0) - Number(start[at] === 0);
  if (Math.abs(lean) < start.length / 8) return 'bytes';
  return lean > 0 ? 'utf-16le' : 'utf-16be';
}

/** The first line end decides, as quoted cells may hold the other kind. One stray CR among LFs does not. */
function endsLinesInReturns(text: Buffer): boolean {
  const firstFeed = text.indexOf(LF);
  if (firstFeed < 0) return text.includes(CR);
  if (!text.subarray(0, Math.max(0, firstFeed - 1)).includes(CR)) return false;
  return (text.toString('latin1').match(/\r(?!\r*\n)/g)?.length ?? 0) > 1;
}
