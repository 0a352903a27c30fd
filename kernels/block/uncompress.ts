import { allocate, copy, cursor, moveTo, takeCount } from '../columns/memory';

/** Reads what the Snappy compressor wrote at `cursor`, and returns where the bytes are. */
export function uncompress(): usize {
  const size = <u32>takeCount();
  const start = allocate(size);
  let input = cursor;
  for (let output = start; output < start + size; ) {
    const tag: u32 = load<u8>(input++);
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      if (length > 60) {
        const lengthBytes = length - 60;
        length = (load<u32>(input) & (u32.MAX_VALUE >> (32 - 8 * lengthBytes))) + 1;
        input += lengthBytes;
      }
      copy(output, input, length);
      input += length;
    } else {
      const isShort = (tag & 3) === 1;
      const distance: u32 = isShort ? ((tag >> 5) << 8) | load<u8>(input) : load<u16>(input);
      if (isShort) length = ((tag >> 2) & 7) + 4;
      input += isShort ? 1 : 2;
      if (distance >= 16) copy(output, output - distance, length);
      else for (let at = output; at < output + length; at++) store<u8>(at, load<u8>(at - distance));
    }
    output += length;
  }
  moveTo(input);
  return start;
}
