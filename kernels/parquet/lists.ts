import { countItems, putItems } from '../columns/lists';
import { allocate } from '../columns/memory';
import { spanOf } from '../columns/spans';
import { putLevels, startChunk } from './pages';
import { putTexts } from './values';

/** Definition levels in an optional list of optional items. */
const EMPTY_LIST: u16 = 1;
const ITEM: u16 = 3;

/** Each item, and each empty list, has two levels: whether it continues a row, and which of the two it is. */
export function encodeLists(starts: usize, ends: usize, text: usize, rows: u32): void {
  let count: u32 = 0;
  for (let row: u32 = 0; row < rows; row++) count += countItems(listAt(starts, ends, text, row));
  const items = allocate(8 * count);
  const repetitions = allocate(2 * (count + rows));
  const definitions = allocate(2 * (count + rows));
  let levels: u32 = 0;
  for (let row: u32 = 0, item = items; row < rows; row++) {
    const found = <u32>(putItems(listAt(starts, ends, text, row), item) - item) >> 3;
    for (let level = levels; level < levels + found; level += 8) {
      v128.store(repetitions + 2 * level, i16x8.splat(1));
      v128.store(definitions + 2 * level, i16x8.splat(ITEM));
    }
    store<u16>(repetitions + 2 * levels, 0);
    if (found === 0) store<u16>(definitions + 2 * levels, EMPTY_LIST);
    levels += max<u32>(found, 1);
    item += 8 * found;
  }
  startChunk(levels, count);
  putLevels(repetitions, levels, 1);
  putLevels(definitions, levels, 2);
  putTexts(items, count, false);
}

function listAt(starts: usize, ends: usize, text: usize, row: u32): u64 {
  const start = load<u32>(starts + 4 * row);
  return spanOf(text + start, load<u32>(ends + 4 * row) - start);
}
