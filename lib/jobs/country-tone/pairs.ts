import { compareUtf8 } from '../../formats/text/decode.ts';
import { codeNumber, codeText } from '../../gdelt/codes.ts';

/** What the events of one pair of countries on one day add up to. Sums merge exactly as they are; means would not. */
export type Pair = {
  actor1_country: string;
  actor2_country: string;
  events: number;
  articles: number;
  conflict_events: number;
  tone_sum: number;
  /** The sum of tone times articles. */
  weighted_tone_sum: number;
};

const CODE_BITS = 15;

/** The pairs of one day, whose totals start at zero. */
export class Pairs {
  /** By the numbers of both codes as one small integer, which is quick to find and to sort. */
  readonly #numbered = new Map<number, Pair>();
  readonly #others = new Map<string, Pair>();

  ofNumbers(first: number, second: number): Pair {
    const key = (first << CODE_BITS) | second;
    return this.#numbered.get(key) ?? start(this.#numbered, key, codeText(first), codeText(second));
  }

  of(first: string, second: string): Pair {
    const firstNumber = codeNumber(first);
    const secondNumber = codeNumber(second);
    if (firstNumber >= 0 && secondNumber >= 0) return this.ofNumbers(firstNumber, secondNumber);
    const key = JSON.stringify([first, second]);
    return this.#others.get(key) ?? start(this.#others, key, first, second);
  }

  sorted(): Pair[] {
    const pairs: Pair[] = [];
    for (const key of new Int32Array([...this.#numbered.keys()]).sort()) pairs.push(this.#numbered.get(key) as Pair);
    return this.#others.size === 0 ? pairs : [...pairs, ...this.#others.values()].sort(byCountries);
  }
}

function start<Key>(pairs: Map<Key, Pair>, key: Key, first: string, second: string): Pair {
  const pair = {
    actor1_country: first,
    actor2_country: second,
    events: 0,
    articles: 0,
    conflict_events: 0,
    tone_sum: 0,
    weighted_tone_sum: 0,
  };
  pairs.set(key, pair);
  return pair;
}

function byCountries(a: Pair, b: Pair): number {
  return compareUtf8(a.actor1_country, b.actor1_country) || compareUtf8(a.actor2_country, b.actor2_country);
}
