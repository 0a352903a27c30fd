// A Snappy compressor. Unlike zlib's, its output is the same on every version of Node.

import { copy } from './memory';
import { commonLength } from './spans';
import { putVarint } from './varint';

const MOST_TABLE_BITS: u32 = 14;
/** By hash: the low 16 bits of the position where those bytes were last seen, which is all that a distance needs. */
const SEEN = memory.data(2 << MOST_TABLE_BITS, 2);
/** Its 16 zeros leave six bytes of a word in the hash. Shorter matches would save next to nothing, and take long. */
const MIXER: u64 = ((<u64>0xcf1bbcdc) << 32) | 0xbf9b0000;

/** Returns the end of the output, which is at most a sixth longer than the input, plus slack. */
export function compress(input: usize, length: u32, start: usize): usize {
  const end = input + length;
  const tableBits = min(MOST_TABLE_BITS, 32 - clz(length | 1));
  memory.fill(SEEN, 0, 2 << tableBits);
  let output = putVarint(start, length);
  let written = input;
  // Two places a turn, so that the waits for their slots overlap.
  for (let at = input + 1; at + 8 <= end; ) {
    const word = load<u64>(at);
    const slot = <u32>((word * MIXER) >> (64 - tableBits));
    const nextSlot = <u32>(((word >> 8) * MIXER) >> (64 - tableBits));
    const position = <u32>(at - input);
    let distance = (position - load<u16>(2 * slot, SEEN)) & 0xffff;
    const nextDistance = (position + 1 - load<u16>(2 * nextSlot, SEEN)) & 0xffff;
    store<u16>(2 * slot, position, SEEN);
    store<u16>(2 * nextSlot, position + 1, SEEN);
    if (load<u32>(at - distance) !== <u32>word || distance === 0) {
      if (load<u32>(at + 1 - nextDistance) !== <u32>(word >> 8) || nextDistance === 0) {
        // The longer nothing has matched, the longer the stride.
        at += 2 + min((at - written) >> 4, 62);
        continue;
      }
      at++;
      distance = nextDistance;
    }
    // The stride may have passed over the start of the match.
    while (at > written && at - distance > input && load<u8>(at - 1) === load<u8>(at - 1 - distance)) at--;
    const matched = inline.always(commonLength(at - distance, at, <u32>(end - at)));
    output = inline.always(putLiteral(output, written, <u32>(at - written)));
    output = inline.always(putCopy(output, distance, matched));
    at += matched;
    written = at;
  }
  return putLiteral(output, written, <u32>(end - written));
}

function putLiteral(start: usize, bytes: usize, length: u32): usize {
  if (length <= 16) {
    store<u8>(start, (length - 1) << 2);
    v128.store(start, v128.load(bytes), 1);
    return start + length + <u32>(length > 0);
  }
  const lengthBytes: u32 = length <= 60 ? 0 : (39 - clz(length - 1)) >> 3;
  store<u8>(start, (lengthBytes === 0 ? length - 1 : 59 + lengthBytes) << 2);
  store<u32>(start + 1, length - 1);
  copy(start + 1 + lengthBytes, bytes, length);
  return start + 1 + lengthBytes + length;
}

function putCopy(start: usize, distance: u32, length: u32): usize {
  let output = start;
  let left = length;
  for (; left > 64; left -= 64, output += 3) store<u32>(output, 0xfe | (distance << 8));
  // Both forms are worked out and one is kept by a mask, since a branch here would often be mispredicted.
  const isShort = <u32>(left - 4 < 8) & <u32>(distance < 2048);
  const short = 1 | ((left - 4) << 2) | ((distance >> 8) << 5) | (distance << 8);
  const long = 2 | ((left - 1) << 2) | (distance << 8);
  store<u32>(output, long ^ ((long ^ short) & (0 - isShort)));
  return output + 3 - isShort;
}
