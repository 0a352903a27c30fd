// Texts are their packed lengths, a byte that says whether Snappy was used, and their bytes. Lists are the packed
// number of items in each, and then all the items as a column of text. In memory a cell is a span: address and length.

import { compress } from '../parquet/snappy';
import { putPacked, takePacked } from './bits';
import { decodeCells, encodeCells } from './cells';
import { allocate, copy, cursor, moveTo, putCount, takeCount } from './memory';
import { uncompress } from './uncompress';

export const NUMBER: u32 = 0;
export const TEXT: u32 = 1;
export const LIST: u32 = 2;

/** How hard to try. PLAIN does only what takes next to no time, and between the two text is left uncompressed. */
export const PLAIN: u32 = 0;
const COMPRESSED: u32 = 2;

const SEMICOLON: u8 = 0x3b;
const LEAST_TO_COMPRESS: u32 = 256;

/** The bytes that the spans decoded last lie in. */
export let textStart: usize = 0;
export let textEnd: usize = 0;

export function spanOf(start: usize, length: u32): u64 {
  return ((<u64>length) << 32) | start;
}

export function startOf(span: u64): usize {
  return <usize>span;
}

export function lengthOf(span: u64): u32 {
  return <u32>(span >> 32);
}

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
    copy(end, startOf(span), lengthOf(span));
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

export function countItems(list: u64): u32 {
  const end = startOf(list) + lengthOf(list);
  let items: u32 = lengthOf(list) > 0 ? 1 : 0;
  for (let at = startOf(list); at < end; at += 16) items += popcnt(separatorsAt(at, end));
  return items;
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
  let item: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const list = load<u64>(lists + 8 * index);
    const end = startOf(list) + lengthOf(list);
    let start = startOf(list);
    for (let at = start; at < end; at += 16) {
      for (let found = separatorsAt(at, end); found !== 0; found &= found - 1) {
        store<u64>(items + 8 * item++, spanOf(start, <u32>(at + ctz(found) - start)));
        start = at + ctz(found) + 1;
      }
    }
    if (lengthOf(list) > 0) store<u64>(items + 8 * item++, spanOf(start, <u32>(end - start)));
  }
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
      copy(end, startOf(span), lengthOf(span));
      end += lengthOf(span);
      if (left > 1) store<u8>(end++, SEMICOLON);
    }
    store<u64>(at, spanOf(start, <u32>(end - start)));
  }
  textEnd = end;
  return lists;
}

/** A bit for each semicolon among the next 16 bytes before `end`. */
function separatorsAt(at: usize, end: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(SEMICOLON))) & ((1 << min(<u32>(end - at), 16)) - 1);
}
