// The inner loop: the literals and matches of one block.

import { position, seek } from './input';
import { copyMatch } from './match';
import {
  DISTANCE_BITS,
  DISTANCE_TABLE,
  END_OF_BLOCK,
  LINK,
  LITERAL,
  LONGEST_CODE,
  MAIN_BITS,
  MAIN_TABLE,
  SPECIAL,
} from './tables';

/** Whether `decodeSymbols` last stopped before its block's end, because the input or the output had passed its own. */
export let isPaused = false;

/**
 * Returns the new end of the output, or 0 for invalid input.
 *
 * `bits` is the input ahead, and the low six bits of `held` say how much of it `input` has passed. A refill makes
 * that 56 or more, which covers the longest match, of 48. Shifts take only the low bits of their count, so an
 * entry serves as its own count. The next entry is always loaded early, to overlap with the copy.
 */
export function decodeSymbols(inputEnd: usize, outputStart: usize, outputEnd: usize, from: usize): usize {
  let output = from;
  let bits = load<u64>(position >> 3) >> (position & 7);
  let held: u32 = 56 - (position & 7);
  let input = <usize>(position >> 3) + 7;
  let entry = mainEntry(bits);
  isPaused = false;

  while (input <= inputEnd + 8 && output <= outputEnd) {
    bits |= load<u64>(input) << held;
    input += (~held >> 3) & 7;
    held |= 56;

    if (entry & LITERAL) {
      store<u8>(output++, entry >> 16);
      bits >>= entry;
      held -= entry;
      entry = mainEntry(bits);
      if (entry & LITERAL) {
        store<u8>(output++, entry >> 16);
        bits >>= entry;
        held -= entry;
        entry = mainEntry(bits);
      }
      continue;
    }
    if (entry & SPECIAL) {
      if (entry & LINK) {
        entry = load<u32>(subtableOffset(entry, bits, MAIN_BITS), MAIN_TABLE);
        continue;
      }
      seek(((<u32>input) << 3) - ((held - entry) & 63));
      return entry >> 16 === END_OF_BLOCK ? output : 0;
    }

    const length = decodedValue(entry, bits);
    bits >>= entry;
    held -= entry;
    entry = load<u32>((<u32>bits & ((1 << DISTANCE_BITS) - 1)) << 2, DISTANCE_TABLE);
    if (entry & SPECIAL) {
      if (entry & LINK) entry = load<u32>(subtableOffset(entry, bits, DISTANCE_BITS), DISTANCE_TABLE);
      if (entry & SPECIAL) return 0;
    }
    const distance = decodedValue(entry, bits);
    bits >>= entry;
    held -= entry;
    entry = mainEntry(bits);
    if (<usize>distance > output - outputStart) return 0;
    copyMatch(output, distance, length);
    output += length;
  }
  seek(((<u32>input) << 3) - (held & 63));
  isPaused = true;
  return output;
}

function mainEntry(bits: u64): u32 {
  return load<u32>((<u32>bits & ((1 << MAIN_BITS) - 1)) << 2, MAIN_TABLE);
}

function subtableOffset(link: u32, bits: u64, tableBits: u32): usize {
  return ((link >> 16) + ((<u32>bits & ((1 << LONGEST_CODE) - 1)) >> tableBits)) << 2;
}

/** The entry's base, plus the extra bits that follow its code. */
function decodedValue(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((<u32>bits & ((1 << entry) - 1)) >> (entry >> 8));
}
