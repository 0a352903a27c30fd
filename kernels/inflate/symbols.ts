// Turns the next codes of a block into a list of literals and a list of matches.
//
// Whether a literal or a match comes next is too random for the processor to guess. So every code, be it a literal, a
// length or a distance, takes the same steps: each is written to both lists, and its entry says which list moves on.

import { position, seek } from './input';
import { CODE_BYTES, entryAt, followLink, MAIN_TABLE } from './tables';

/** Few enough for both lists to stay in the cache. A round reads under 1 KB, and stands for under 34 KB. */
const CODES_A_ROUND = 256;

/** With room for a copy that reads too far. */
export const LITERALS = memory.data(CODES_A_ROUND + 32, 16);
/** A length and then a distance, each as three words: the input's bits there, its entry, and the end of the literals. */
export const MATCHES = memory.data((CODES_A_ROUND + 1) * CODE_BYTES, 16);

export let literalsEnd: usize = 0;
export let matchesEnd: usize = 0;

/**
 * Returns the entry that stopped the round early, as the block's end or as an invalid code, or else 0.
 *
 * `bits` starts three bits before the next code, so that masking it gives an entry's offset. The low six bits of
 * `held` say how much of it `input` has passed. A refill makes that 56 or more, of which a code takes 28 at most.
 * So the next entry can be found without waiting for the refill.
 */
export function decodeRound(): usize {
  const start = position - 3;
  let bits = load<u64>(start >> 3) >> (start & 7);
  let held: u32 = 56 - (start & 7);
  let input = <usize>(start >> 3) + 7;
  let table = MAIN_TABLE;
  let literal = LITERALS;
  let match = MATCHES;
  let stop: usize = 0;

  for (let left = CODES_A_ROUND; left > 0; left--) {
    let entry = entryAt(table, bits);
    bits |= load<u64>(input) << held;
    input += (~held >> 3) & 7;
    held |= 56;
    let size: u32 = load<u8>(entry);
    if (size === 0) {
      entry = followLink(entry, bits);
      size = load<u8>(entry);
      if (size === 0) {
        stop = entry;
        break;
      }
    }
    store<u32>(match, <u32>bits);
    bits >>= size;
    held -= size;
    table = load<u16>(entry, 6);
    store<u32>(match, entry, 4);
    store<u32>(match, literal, 8);
    store<u8>(literal, load<u8>(entry, 4));
    match += load<u8>(entry, 1);
    literal += load<u8>(entry, 2);
  }
  let next = ((<u32>input) << 3) - (held & 63) + 3;
  if (table !== MAIN_TABLE) {
    // A length without its distance is read again in the next round.
    match -= CODE_BYTES;
    next -= load<u8>(load<u32>(match, 4));
  }
  seek(next);
  literalsEnd = literal;
  matchesEnd = match;
  return stop;
}
