import { analyse } from 'chardet';
import { decodeAs, encodingNamed } from './encodings.ts';

const LATIN = ['windows-1250', 'windows-1254', 'windows-1257', 'macintosh'];
const OTHER_SCRIPTS = /^(?:windows-125[1356]|koi8|shift|euc|gb|big5)/i;
/** What a detector gives any encoding in which the bytes are merely valid. */
const NO_CONFIDENCE = 10;

/**
 * An encoding in which `words`, which are odd in Windows-1252, are made of letters, and `example` reads otherwise. It is
 * only a hint for a message: on a few words, any guess is often wrong.
 */
export function guessEncoding(example: Buffer, words: readonly Buffer[]): string | undefined {
  const text = Buffer.from(` ${words.map((word) => word.toString('latin1')).join(' ')} `, 'latin1');
  const letters = text.length - words.length - 1;
  const isLatin = text.filter((byte) => byte > 0x7f).length < letters * 0.6;
  const detected = analyse(text).filter(
    ({ name, confidence }) => confidence > NO_CONFIDENCE && OTHER_SCRIPTS.test(name),
  );
  const others = [...detected.map(({ name }) => encodingNamed(name)), 'windows-1251', 'shift_jis', 'gbk'];
  return (isLatin ? LATIN : others).find((encoding) => {
    const sound = words.filter((word) => isWord(decodeAs(encoding, word)));
    return sound.length >= words.length * 0.9 && decodeAs(encoding, example) !== decodeAs('windows-1252', example);
  });
}

const isWord = (text: string) => /^[\p{L}\p{M}]+$/u.test(text) && !/\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}/u.test(text);
