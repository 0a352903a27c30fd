// Parquet's hybrid of run-length encoding and bit packing, for levels and for places in a dictionary.

import { putVarint } from '../columns/varint';

/** As many groups of eight as a header of one byte can count. */
const MOST_GROUPS = 63;

/**
 * Packs 16-bit values into `width` bits each, and overwrites the eight after them. Returns the end of the output: under
 * 3 bytes a value, or a third of a byte for widths up to 2, plus slack.
 */
export function packRuns(values: usize, count: u32, width: u32, start: usize): usize {
  const end = values + 2 * count;
  // Zeros fill the last group.
  v128.store(end, i16x8.splat(0));
  let output = start;
  let header: usize = 0;
  let groups = MOST_GROUPS;
  for (let at = values; at < end; ) {
    const first = v128.load16_splat(at);
    // A run has at least 16 values.
    const same = v128.and(i16x8.eq(v128.load(at), first), i16x8.eq(v128.load(at, 16), first));
    if (i16x8.all_true(same) && at + 32 <= end) {
      let runEnd = at + 32;
      while (runEnd + 16 <= end && i16x8.all_true(i16x8.eq(v128.load(runEnd), first))) runEnd += 16;
      while (runEnd < end && load<u16>(runEnd) === load<u16>(at)) runEnd += 2;
      // The header is twice the run's length, which is its length in bytes here.
      output = putVarint(output, <u32>(runEnd - at));
      store<u16>(output, load<u16>(at));
      output += (width + 7) >> 3;
      groups = MOST_GROUPS;
      at = runEnd;
      continue;
    }
    if (groups === MOST_GROUPS) {
      header = output++;
      groups = 0;
    }
    store<u8>(header, (++groups << 1) | 1);
    // Eight values make `width` bytes. The shift is made in two, since one of 64 bits would be taken for 0.
    const low = inline.always(packFour(load<u64>(at), width));
    const high = inline.always(packFour(load<u64>(at, 8), width));
    store<u64>(output, low | ((high << (2 * width)) << (2 * width)));
    store<u64>(output, high >> (64 - 4 * width), 8);
    output += width;
    at += 16;
  }
  return output;
}

function packFour(values: u64, width: u32): u64 {
  const evens: u64 = ((<u64>0xffff) << 32) | 0xffff;
  const pairs = (values & evens) | (((values >> 16) & evens) << width);
  return <u64>(<u32>pairs) | ((pairs >> 32) << (2 * width));
}
