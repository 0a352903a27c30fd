import { type TextColumn, utf8Text } from '../../api.ts';

const AT_SIGN = 0x40;
const STARS = Buffer.from('***');
/** The first byte of the accents that follow their letter, and of all that comes later in Unicode. */
const FIRST_MARK = 0xcc;

/** Adds `ili***@mail.example` for `ilie@mail.example`, and `a***@mail.example` for `ana@mail.example`. */
export function addMasked(to: TextColumn, bytes: Uint8Array, start = 0, end = bytes.length): void {
  let domain = end - 1;
  while (domain >= start && bytes[domain] !== AT_SIGN) domain--;
  if (domain < start) domain = end;
  // Four characters tell what to show. Up to FIRST_MARK each is one byte, or two of which the first is 0xC0 or more.
  let characters = 0;
  let afterOne = start;
  let afterThree = start;
  let at = start;
  for (; at < domain && characters < 4 && (bytes[at] ?? 0) < FIRST_MARK; characters++) {
    at += (bytes[at] ?? 0) < 0xc0 ? 1 : 2;
    if (characters === 0) afterOne = at;
    if (characters === 2) afterThree = at;
  }
  if (at < domain && (bytes[at] ?? 0) >= FIRST_MARK) to.addString(shownOf(utf8Text(bytes, start, domain)));
  else to.add(bytes, start, characters > 3 ? afterThree : afterOne);
  to.extend(STARS);
  to.extend(bytes, domain, end);
}

/** The same for any alphabet. A letter and its accent are one character, whichever way they are stored. */
function shownOf(name: string): string {
  const characters = [...name.normalize('NFC')];
  return characters.slice(0, characters.length > 3 ? 3 : 1).join('');
}
