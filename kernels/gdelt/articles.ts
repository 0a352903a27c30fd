// Finds an article's title and language. Each function writes to `target` and returns where its text ends, or 0 for
// an unusual cell. lib/gdelt/article-cells.ts and cells.ts have the plain versions.
import { copy, equal, find, isTrimmedText } from './text.ts';

const QUOTE = 0x22;
const AMPERSAND = 0x26;
const SEMICOLON = 0x3b;
/** `<PAGE_TITLE>` */
const OPENING = memory.data<u8>([60, 80, 65, 71, 69, 95, 84, 73, 84, 76, 69, 62]);
/** `</PAGE_TITLE>` */
const CLOSING = memory.data<u8>([60, 47, 80, 65, 71, 69, 95, 84, 73, 84, 76, 69, 62]);
/** `srclc:` */
const SOURCE_LANGUAGE = memory.data<u8>([115, 114, 99, 108, 99, 58]);
/** `eng` */
const ENGLISH = memory.data<u8>([101, 110, 103]);

export function writeLanguage(start: usize, end: usize, target: usize): usize {
  if (start === end) return copy(ENGLISH, ENGLISH + 3, target);
  if (find(SEMICOLON, start, end) !== start + 9 || !equal(start, SOURCE_LANGUAGE, 6)) return 0;
  for (let at = start + 6; at < start + 9; at++) if (!isLetter(load<u8>(at))) return 0;
  return copy(start + 6, start + 9, target);
}

export function writeTitle(start: usize, end: usize, target: usize): usize {
  if (load<u8>(start) === QUOTE || (start < end && load<u8>(start) <= 0x20)) return 0;
  const first = min(findTag(OPENING, 12, start, end) + 12, end);
  const last = findTag(CLOSING, 13, first, end);
  if (last === end) return target;
  let written = target;
  for (let at = first; at < last; ) {
    const ampersand = inline.always(find(AMPERSAND, at, last));
    written = inline.always(copy(at, ampersand, written));
    if (ampersand === last) break;
    const code = inline.always(readEntity(ampersand));
    if (code === 0) return 0;
    written = inline.always(writeCharacter(code, written));
    at = afterEntity;
  }
  return written === target || isTrimmedText(target, written) ? written : 0;
}

function findTag(tag: usize, length: usize, start: usize, end: usize): usize {
  let at = find(0x3c, start, end);
  while (at < end && !equal(at, tag, length)) at = find(0x3c, at + 1, end);
  return at;
}

let afterEntity: usize = 0;

/** The character of `&#xE9;` or of a bare ampersand, or 0 for any other entity. The closing tag ends every loop. */
function readEntity(ampersand: usize): u32 {
  let at = ampersand + 1;
  afterEntity = at;
  if (load<u8>(at) !== 0x23) {
    while (isLetter(load<u8>(at)) || isDigit(load<u8>(at))) at++;
    return load<u8>(at) === SEMICOLON ? 0 : AMPERSAND;
  }
  if (load<u8>(at, 1) !== 0x78) return 0;
  let code: u32 = 0;
  for (at += 2; load<u8>(at) !== SEMICOLON; at++) {
    const byte = load<u8>(at) as u32;
    if (code > 0x10fff || !(isDigit(byte) || (byte | 0x20) - 0x61 < 6)) return 0;
    code = 16 * code + (byte & 15) + 9 * (byte >> 6);
  }
  afterEntity = at + 1;
  // HTML reads 0x80 to 0x9F as Windows-1252, and has no surrogates.
  return code - 0x80 < 0x20 || code - 0xd800 < 0x800 ? 0 : code;
}

function writeCharacter(code: u32, target: usize): usize {
  if (code < 0x80) {
    store<u8>(target, code);
    return target + 1;
  }
  const more: u32 = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  store<u8>(target, (0xff80 >> more) | (code >> (6 * more)));
  for (let at: u32 = 1; at <= more; at++) store<u8>(target + at, 0x80 | ((code >> (6 * (more - at))) & 0x3f));
  return target + 1 + more;
}

function isLetter(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26;
}

function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}
