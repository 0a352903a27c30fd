/**
 * One file's pairs for one day, sorted. Each is stored as:
 *
 *   count  events × 4, plus SAME_FIRST and EVEN_WEIGHTS where they hold
 *   code   the first country, unless SAME_FIRST
 *   code   the second country
 *   count  articles
 *   count  conflict events
 *   real   the sum of tones
 *   real   the sum of tone times articles, unless EVEN_WEIGHTS
 *
 * A code of three capitals is its number in two bytes, high first. Any other is the byte 255 and its text.
 */

import type { ItemCodec } from '../../contracts/job.ts';
import { ByteReader, ByteWriter } from '../../formats/bytes.ts';
import { codeNumber, codeText } from '../../gdelt/codes.ts';
import { type Pair, Pairs } from './pairs.ts';

/** The first country is that of the pair before. */
const SAME_FIRST = 1;
/** The weighted sum is the mean tone times the articles, to the last bit, as it is for a single event. */
const EVEN_WEIGHTS = 2;
const OTHER_CODE = 255;

const writer = new ByteWriter();

export function encodeBlock(pairs: readonly Pair[]): Uint8Array {
  let first = '';
  for (const pair of pairs) {
    const same = pair.actor1_country === first;
    const even = pair.weighted_tone_sum === (pair.tone_sum / pair.events) * pair.articles;
    first = pair.actor1_country;
    writer.count(pair.events * 4 + (same ? SAME_FIRST : 0) + (even ? EVEN_WEIGHTS : 0));
    if (!same) writeCode(first);
    writeCode(pair.actor2_country);
    writer.count(pair.articles);
    writer.count(pair.conflict_events);
    writer.real(pair.tone_sum);
    if (!even) writer.real(pair.weighted_tone_sum);
  }
  return writer.finish();
}

export function addBlock(pairs: Pairs, block: Uint8Array): void {
  const reader = new ByteReader(block);
  for (let first = ''; !reader.done; ) {
    const head = reader.count();
    if (!(head & SAME_FIRST)) first = readCode(reader);
    const pair = pairs.of(first, readCode(reader));
    const events = Math.floor(head / 4);
    const articles = reader.count();
    pair.events += events;
    pair.articles += articles;
    pair.conflict_events += reader.count();
    const toneSum = reader.real();
    pair.tone_sum += toneSum;
    pair.weighted_tone_sum += head & EVEN_WEIGHTS ? (toneSum / events) * articles : reader.real();
  }
}

/** `FRA>ARG`. Other codes can be any text, so their label is a safe part of them and the pair's place in its block. */
export function labelOf({ actor1_country: first, actor2_country: second }: Pair, place: number): string {
  if (codeNumber(first) >= 0 && codeNumber(second) >= 0) return `${first}>${second}`;
  const safe = (code: string) => code.slice(0, 16).replace(/\W/g, '_');
  return `${safe(first)}>${safe(second)}~${place}`;
}

export const items: ItemCodec = {
  split(block) {
    const pairs = new Pairs();
    addBlock(pairs, block);
    return pairs.sorted().map((pair, place) => ({ label: labelOf(pair, place), fields: pair }));
  },
  join(stored) {
    const pairs = new Pairs();
    for (const item of stored as readonly Pair[])
      Object.assign(pairs.of(item.actor1_country, item.actor2_country), item);
    return encodeBlock(pairs.sorted());
  },
};

function writeCode(code: string): void {
  const number = codeNumber(code);
  writer.byte(number < 0 ? OTHER_CODE : number >> 8);
  if (number < 0) writer.text(code);
  else writer.byte(number & 0xff);
}

function readCode(reader: ByteReader): string {
  const high = reader.byte();
  return high === OTHER_CODE ? reader.text() : codeText(high * 256 + reader.byte());
}
