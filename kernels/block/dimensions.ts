// A dimension is some columns that together describe a thing which many rows share, such as a place. A row may name
// several things of one kind, each in a role with columns of its own. Stored are the number of distinct things, for
// each role a column that says which thing a row has, and then the columns of the things.

import { distinctWords, hashOf, MIXER } from '../columns/distinct';
import { allocate, cursor, moveTo, putCount, takeCount } from '../columns/memory';
import { fitWords, isSameText, lengthOf, spanOf, startOf, toWords } from '../columns/spans';
import { decodeCells } from './cells';
import { COLUMN_BYTES, pickCells, putCells, roomFor, splitSpans } from './columns';
import { NUMBER, textEnd, textStart } from './texts';

/** `columns` has the `width` columns of each role in turn. The result runs from the address returned to `cursor`. */
export function encodeDimension(columns: usize, width: u32, roles: u32, rows: usize, count: u32, effort: u32): usize {
  // The roles' cells are stacked, which leaves `width` columns of `total` cells.
  const total = roles * count;
  const cells = allocate(8 * total * width);
  for (let at: u32 = 0; at < roles * width; at++) {
    pickCells(columns + COLUMN_BYTES * at, rows, count, cells + 8 * (total * (at % width) + count * (at / width)));
  }
  const things = allocate(4 * total);
  const examples = allocate(4 * total);
  const distinct = findThings(columns, width, cells, total, things, examples);

  let room = 16 + roles * roomFor(NUMBER, 0, count);
  for (let member: u32 = 0; member < width; member++) {
    const column = cells + 8 * total * member;
    for (let thing: u32 = 0; thing < distinct; thing++) {
      store<u64>(column + 8 * thing, load<u64>(column + 8 * load<u32>(examples + 4 * thing)));
    }
    room += roomFor(load<u32>(columns + COLUMN_BYTES * member), column, distinct);
  }
  const numbers = allocate(8 * count);
  const output = allocate(room);
  moveTo(output);
  putCount(distinct);
  for (let first: u32 = 0; first < total; first += count) {
    for (let row: u32 = 0; row < count; row++)
      store<f64>(numbers + 8 * row, <f64>load<u32>(things + 4 * (first + row)));
    putCells(NUMBER, numbers, count, effort);
  }
  for (let member: u32 = 0; member < width; member++) {
    putCells(load<u32>(columns + COLUMN_BYTES * member), cells + 8 * total * member, distinct, effort);
  }
  return output;
}

/**
 * Numbers the distinct rows of cells by their hashes, and notes the first row of each. Should two different rows have one
 * hash, every row is taken for a thing of its own.
 */
function findThings(columns: usize, width: u32, cells: usize, total: u32, things: usize, examples: usize): u32 {
  const hashes = allocate(8 * total);
  memory.fill(hashes, 0, 8 * total);
  // For each column, the address of words that are the same only if its cells are, or 0 for long text.
  const exact = allocate(4 * width);
  for (let member: u32 = 0; member < width; member++) {
    const column = cells + 8 * total * member;
    const words = load<u32>(columns + COLUMN_BYTES * member) === NUMBER ? column : wordsOf(column, total);
    store<u32>(exact + 4 * member, words);
    if (words !== 0) mixWords(words, total, hashes);
    else mixTexts(column, total, hashes);
  }
  const distinct = distinctWords<u32>(hashes, total, hashes, things, total);
  for (let row = total; row-- > 0; ) store<u32>(examples + 4 * load<u32>(things + 4 * row), row);

  let agree = true;
  for (let member: u32 = 0; agree && member < width; member++) {
    const words = load<u32>(exact + 4 * member);
    if (words !== 0) agree = wordsAgree(words, total, things, examples);
    else agree = textsAgree(cells + 8 * total * member, total, things, examples);
  }
  if (agree) return distinct;
  for (let row: u32 = 0; row < total; row++) store<u32>(things + 4 * row, row);
  memory.copy(examples, things, 4 * total);
  return total;
}

function wordsOf(spans: usize, count: u32): usize {
  if (!fitWords(spans, count)) return 0;
  const words = allocate(8 * count);
  toWords(spans, count, words);
  return words;
}

function mixWords(words: usize, count: u32, hashes: usize): void {
  for (let at: u32 = 0; at < 8 * count; at += 8) mix(hashes + at, load<u64>(words + at));
}

function mixTexts(spans: usize, count: u32, hashes: usize): void {
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    const span = load<u64>(spans + at);
    mix(hashes + at, inline.always(hashOf(startOf(span), lengthOf(span))));
  }
}

function mix(hash: usize, word: u64): void {
  store<u64>(hash, rotl((load<u64>(hash) ^ word ^ (word >> 32)) * MIXER, 29));
}

function wordsAgree(words: usize, count: u32, things: usize, examples: usize): bool {
  let differences: u64 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const example = load<u32>(examples + 4 * load<u32>(things + 4 * row));
    differences |= load<u64>(words + 8 * row) ^ load<u64>(words + 8 * example);
  }
  return differences === 0;
}

function textsAgree(spans: usize, count: u32, things: usize, examples: usize): bool {
  for (let row: u32 = 0; row < count; row++) {
    const example = load<u32>(examples + 4 * load<u32>(things + 4 * row));
    if (!inline.always(isSameText(load<u64>(spans + 8 * row), load<u64>(spans + 8 * example)))) return false;
  }
  return true;
}

/**
 * Decodes the next dimension of a block, as `decode` does a column. `kinds` has a word for each column, role after role, which is replaced by the address
 * of that column.
 */
export function decodeDimension(kinds: usize, width: u32, roles: u32, block: usize): void {
  const count = load<u32>(block, 4);
  moveTo(load<u32>(block));
  const distinct = <u32>takeCount();
  const things = allocate(4 * roles * count);
  for (let first: u32 = 0; first < roles * count; first += count) {
    const numbers = decodeCells(NUMBER, count);
    for (let row: u32 = 0; row < count; row++)
      store<u32>(things + 4 * (first + row), <u32>load<f64>(numbers + 8 * row));
  }
  const picked = allocate(8 * count);
  for (let member: u32 = 0; member < width; member++) {
    const kind = load<u32>(kinds + 4 * member);
    const cells = decodeCells(kind, distinct);
    for (let role: u32 = 0; role < roles; role++) {
      const output = allocate(8 * count + 8);
      const to = kind === NUMBER ? output : picked;
      for (let row: u32 = 0, from = things + 4 * role * count; row < count; row++) {
        store<u64>(to + 8 * row, load<u64>(cells + 8 * load<u32>(from + 4 * row)));
      }
      if (kind !== NUMBER) splitSpans(picked, count, <u32>textStart, output, output + 4 * count);
      store<u64>(output + 8 * count, spanOf(textStart, <u32>(textEnd - textStart)));
      store<u32>(kinds + 4 * (role * width + member), output);
    }
  }
  store<u32>(block, cursor);
}
