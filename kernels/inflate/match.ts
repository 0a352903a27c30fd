// Writes out a round's literals and matches.

import { LITERALS, literalsEnd, MATCHES, matchesEnd } from './symbols';
import { CODE_BYTES } from './tables';

/** For each distance under 16, the shuffle that repeats that many bytes across a vector. */
const REPEATS = memory.data(256, 16);
for (let index = 16; index < 256; index++) store<u8>(REPEATS + index, (index & 15) % (index >> 4));

/** Returns the new end of the output, or 0 if a match reaches back before `outputStart` or ends past `outputEnd`. */
export function writeRound(outputStart: usize, outputEnd: usize, from: usize): usize {
  let output = from;
  let literal = LITERALS;
  const end = matchesEnd;
  for (let match = MATCHES; match < end; match += 2 * CODE_BYTES) {
    const literals = load<u32>(match, 8);
    output = inline.always(copyLiterals(output, literal, literals));
    literal = literals;
    const length = decodedValue(match);
    const distance = decodedValue(match + CODE_BYTES);
    if (<usize>distance > output - outputStart) return 0;
    copyMatch(output, distance, length);
    output += length;
    if (output > outputEnd) return 0;
  }
  return copyLiterals(output, literal, literalsEnd);
}

/** An entry's base, plus the extra bits that follow its code. */
function decodedValue(code: usize): u32 {
  const entry = load<u32>(code, 4);
  return (
    <u32>load<u16>(entry, 4) + ((load<u32>(code) & ((8 << (<u32>load<u8>(entry))) - 1)) >> <u32>load<u8>(entry, 3))
  );
}

function copyLiterals(output: usize, start: usize, end: usize): usize {
  v128.store(output, v128.load(start));
  for (let done: usize = 16; done < end - start; done += 16) v128.store(output + done, v128.load(start + done));
  return output + end - start;
}

/** Writes up to 63 bytes too many, so that nine matches in ten need no loop, and so no guess at its end. */
function copyMatch(output: usize, distance: u32, length: u32): void {
  const source = output - distance;
  let done: u32 = 0;
  if (distance >= 16) {
    do {
      v128.store(output + done, v128.load(source + done));
      v128.store(output + done, v128.load(source + done, 16), 16);
      v128.store(output + done, v128.load(source + done, 32), 32);
      v128.store(output + done, v128.load(source + done, 48), 48);
      done += 64;
    } while (done < length);
    return;
  }
  const repeated = v128.swizzle(v128.load(source), v128.load(distance << 4, REPEATS));
  do {
    v128.store(output + done, repeated);
    done += distance;
  } while (length > 16 && done < length);
}
