// Texts are their packed lengths, a byte that says whether Snappy was used, and their bytes. Lists are the packed
// number of items in each, and then all the items as a column of text.

import { countItems, putItems, SEMICOLON } from '../columns/lists';
import { allocate, copyAhead, cursor, moveTo, putCount, takeCount } from '../columns/memory';
import { compress } from '../columns/snappy';
import { lengthOf, spanOf, startOf } from '../columns/spans';
import { putPacked, takePacked } from './bits';
import { decodeCells, encodeCells } from './cells';
import { uncompress } from './uncompress';

export const NUMBER: u32 = 0;
export const TEXT: u32 = 1;
export const LIST: u32 = 2;

/** How hard to try. PLAIN does only what takes next to no time, and between the two text is left uncompressed. */
export const PLAIN: u32 = 0;
const COMPRESSED: u32 = 2;

const LEAST_TO_COMPRESS: u32 = 256;

/** The bytes that the spans decoded last lie in. */
export let textStart: usize = 0;
export let textEnd: usize = 0;

export function encodeTexts(spans: usize, count: u32, effort: u32): void {
  const lengths = allocate(8 * count);
  let size: u32 = 0;
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    store<u64>(lengths + at, lengthOf(load<u64>(spans + at)));
    size += load<u32>(lengths + at);
  }
  putPacked(lengths, count);
  const compressed = effort === COMPRESSED && size >= LEAST_TO_COMPRESS;
  putCount(compressed ? 1 : 0);
  const joined = compressed ? allocate(size) : cursor;
  let end = joined;
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    const span = load<u64>(spans + at);
    inline.always(copyAhead(end, startOf(span), lengthOf(span)));
    end += lengthOf(span);
  }
  moveTo(compressed ? compress(joined, size, cursor) : end);
}

export function decodeTexts(count: u32): usize {
  const spans = takePacked(count);
  const compressed = takeCount() === 1;
  textStart = compressed ? uncompress() : cursor;
  let end = textStart;
  for (let at = spans; at < spans + 8 * count; at += 8) {
    const length = load<u32>(at);
    store<u64>(at, spanOf(end, length));
    end += length;
  }
  textEnd = end;
  if (!compressed) moveTo(end);
  return spans;
}

export function encodeLists(lists: usize, count: u32, effort: u32): void {
  const counts = allocate(8 * count);
  let total: u32 = 0;
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    store<u64>(counts + at, countItems(load<u64>(lists + at)));
    total += load<u32>(counts + at);
  }
  putPacked(counts, count);
  const items = allocate(8 * total);
  for (let at: u32 = 0, item = items; at < 8 * count; at += 8) item = putItems(load<u64>(lists + at), item);
  encodeCells(TEXT, items, total, effort);
}

export function decodeLists(count: u32): usize {
  const lists = takePacked(count);
  let total: u32 = 0;
  for (let index: u32 = 0; index < count; index++) total += load<u32>(lists + 8 * index);
  let item = decodeCells(TEXT, total);
  let size = total;
  for (let index: u32 = 0; index < total; index++) size += lengthOf(load<u64>(item + 8 * index));
  textStart = allocate(size);
  let end = textStart;
  for (let at = lists; at < lists + 8 * count; at += 8) {
    const start = end;
    for (let left = load<u32>(at); left > 0; left--, item += 8) {
      const span = load<u64>(item);
      inline.always(copyAhead(end, startOf(span), lengthOf(span)));
      end += lengthOf(span);
      if (left > 1) store<u8>(end++, SEMICOLON);
    }
    store<u64>(at, spanOf(start, <u32>(end - start)));
  }
  textEnd = end;
  return lists;
}
