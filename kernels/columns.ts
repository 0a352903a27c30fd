// Moves the cells of columns about: brings scattered text together, and sorts and partitions rows.

import { allocate, copyAhead } from './columns/memory';

export { allocate, mark, release, reset } from './columns/memory';
export { orderByPlace, placeByHash, placeByPeriod } from './columns/partitions';
export { sort, ties, wasSorted } from './columns/sort';

/** How many bytes the last call of `gather` wrote. */
export let gathered: u32 = 0;

/**
 * Copies `count` cells from `text` to one after another, and returns where. Their starts and ends are overwritten with
 * the new ones, which count from `shift`.
 */
export function gather(starts: usize, ends: usize, text: usize, count: u32, shift: u32): usize {
  let size: u32 = 0;
  for (let at: u32 = 0; at < 4 * count; at += 4) size += load<u32>(ends + at) - load<u32>(starts + at);
  const output = allocate(size);
  for (let at: u32 = 0, end: u32 = 0; at < 4 * count; at += 4) {
    const start = load<u32>(starts + at);
    const length = load<u32>(ends + at) - start;
    inline.always(copyAhead(output + end, text + start, length));
    store<u32>(starts + at, shift + end);
    end += length;
    store<u32>(ends + at, shift + end);
  }
  gathered = size;
  return output;
}
