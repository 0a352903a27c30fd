import { isAscii, isUtf8 } from 'node:buffer';
import { FileError } from '../../contracts/errors.ts';
import { isMostlyUtf8 } from './decode.ts';
import { decodeAs } from './encodings.ts';
import { splitLines } from './lines.ts';

const WORDS_JUDGED = 1000;
const WORD = /[A-Za-z\x80-\x9f\xa1-\xff]+/g;

/** The letters beyond ASCII of each language that Windows-1252 is for. */
const ALPHABETS =
  'àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº áàâãçéêíóôõúüªº àèéìíòóùú àçèéíïòóúü æøåéó åäöé õäöü áðéíóúýþæö'.split(' ');
/** Signs that Western text does not put before a letter or between two. Other code pages keep letters there. */
const SIGN_IN_WORD = /[a-z][ƒ†‡ˆ‰˜¡¢£¤¥¦§¨©ª¬¯±²³¶¸¹º¼½¾¿‚„›‹]+\p{L}|[£¥¤¦¯¼½¾¹³]\p{Ll}(?:\p{Ll}|[^a-z])|\p{Ll}[ŠŒŽŸ]/u;
/** What the letters of neighbouring code pages turn into, in places where Western words seldom have them. */
const UNLIKELY = [
  /[\x80-\x9fŸ]|\p{Ll}[\xc0-\xde]|[a-z][‚„†‡ˆ]|[a-z]”[a-z]/u, // Mac and DOS
  /[ìòù]\p{Ll}|eò$|[èÈ][aeiou]|^È\p{Ll}|[pPtT]ø[aei]|iæ$/u, // Czech, Slovak and Croatian
  /[a-z][¹³]|[a-z]œ(?![ui])|ñ(?![aeiouáéíóú])|[zkw]ê|ê[dgk]|[jlmnrs]ê$/, // Polish
  /õ(?!e)|û$/, // Hungarian
  /^Ý|^[^áéíóúæ]*[ýþð][^áéíóúæ]*$/, // Turkish and Baltic
];

type Verdict = 'western' | 'unlikely' | 'foreign';

/**
 * Judges, word by word, text that is being read as Windows-1252 because it is not UTF-8. Any bytes are valid in
 * Windows-1252, but another code page makes words that no Western language has: `Москва` becomes `Ìîñêâà`.
 */
export class CodePageCheck {
  readonly #words: Record<Verdict, number> = { western: 0, unlikely: 0, foreign: 0 };
  readonly #examples: Partial<Record<Verdict, Buffer>> = {};
  readonly #oddWords: Buffer[] = [];
  readonly #quotes: boolean;

  /** `quotes` says whether a message may quote a word of the file. */
  constructor(quotes: boolean) {
    this.#quotes = quotes;
  }

  get hasSeenEnough(): boolean {
    return this.#words.western + this.#words.unlikely + this.#words.foreign >= WORDS_JUDGED;
  }

  add(run: Buffer): void {
    if (isUtf8(run)) return;
    for (const line of splitLines(run)) {
      if (this.hasSeenEnough) return;
      if (isAscii(line)) continue;
      const text = line.toString('latin1');
      if (isUtf8(line) || isMostlyUtf8(text)) this.#words.western++;
      else this.#addLine(text);
    }
  }

  /** Throws if the text is plainly in another code page. Returns a warning if it may be. */
  async conclude(): Promise<string | undefined> {
    const { western, unlikely, foreign } = this.#words;
    const example = this.#examples.foreign ?? this.#examples.unlikely;
    if (!example || (foreign === 0 && unlikely * 10 < western)) return undefined;
    const shown = (encoding: string) =>
      `"${decodeAs(encoding, example)
        .slice(0, 20)
        .replace(/\p{Cc}/gu, '\ufffd')}"`;
    const reading = this.#quotes ? `gives ${shown('windows-1252')}` : 'gives unlikely words';
    const guess = await (await import('./guess-encoding.ts')).guessEncoding(example, this.#oddWords);
    const hint = guess && this.#quotes ? `, which gives ${shown(guess)}` : '';
    const flag = guess ? `such as --encoding ${guess}${hint}` : 'with --encoding, or save it as UTF-8';
    if (foreign > western) {
      throw new FileError(`is not UTF-8, and as Windows-1252 it ${reading}. Name its code page, ${flag}.`);
    }
    return `is not UTF-8 and was read as Windows-1252, which ${reading}. If that is right, add --encoding windows-1252. Otherwise name its code page, ${flag}.`;
  }

  #addLine(text: string): void {
    for (const word of text.match(WORD) ?? []) {
      if (!/[\x80-\xff]/.test(word)) continue;
      const bytes = Buffer.from(word.slice(0, 100), 'latin1');
      const verdict = verdictOn(decodeAs('windows-1252', bytes));
      this.#words[verdict]++;
      this.#examples[verdict] ??= bytes;
      if (verdict !== 'western') this.#oddWords.push(bytes);
    }
  }
}

function verdictOn(word: string): Verdict {
  // Quotation marks, dashes and units stand beside letters in any language.
  const bare = word.replace(/^[„“‘«»‹¿¡•–—…€§©°±µ]+|[“”‘’«»›–—…€®™°²]+$/g, '');
  const high = bare.match(/[^A-Za-z’´–—·\xad]/g) ?? [];
  const letters = high.filter((sign) => /\p{L}/u.test(sign)).map((letter) => letter.toLowerCase());
  const isOneLanguage = ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)));
  const isOneSign = new Set(high).size === 1 && letters.length === 0;
  const isDense = high.length * 2 > bare.length && high.length > 2 && !isOneSign;
  if (SIGN_IN_WORD.test(bare) || (isDense && (!isOneLanguage || letters.length < high.length))) return 'foreign';
  const isShortRun = high.length > 1 && high.length === bare.length && !isOneSign;
  return isDense || isShortRun || !isOneLanguage || UNLIKELY.some((odd) => odd.test(bare)) ? 'unlikely' : 'western';
}
