// A column of cells, which in memory are 64 bits each: a double, or the span of a text. The first byte holds the flags
// below. Each flag takes cells out and says how to put them back, and the cells that are left follow as values.

import { bitsIn, putPacked, takePacked } from './bits';
import { allocate, putCount, takeCount } from './memory';
import { decodeNumbers, encodeNumbers } from './numbers';
import { decodeLists, decodeTexts, encodeLists, encodeTexts, LIST, lengthOf, NUMBER, PLAIN, startOf } from './texts';

/** All cells are the same, and one is left. */
const CONSTANT: u32 = 1;
/** A packed bit a cell says whether it differs from the one above. Those that do are left. */
const REPEATS: u32 = 2;
/** The number of distinct cells, and each cell's packed place among them. The distinct ones are left. */
const DICTIONARY: u32 = 4;

/** Values of up to this many bits take little more room than their places in a dictionary would. */
const SMALL_BITS: u64 = 8;
const MOST_PROBES = 64;

/** Overwrites `cells`. */
export function encodeCells(kind: u32, cells: usize, count: u32, effort: u32): void {
  const isText = kind !== NUMBER;
  const compact = effort !== PLAIN;
  let form: u32 = 0;
  let left = count;
  let values = cells;
  const changes = allocate(compact ? 8 * count : 0);
  const places = allocate(compact ? 8 * count : 0);
  let placed: u32 = 0;
  if (compact && count > 1) {
    const changed = markChanges(isText, cells, count, changes);
    const bits: u64 = changed === 1 ? 0 : isText ? meanTextBits(cells, count) : numberBits(cells, count);
    if (changed === 1) {
      form = CONSTANT;
      left = 1;
    } else if (<u64>(count - changed) * min(bits, 12) > count + (count >> 2) + 16) {
      form = REPEATS;
      left = keepMarked(cells, count, changes);
    }

    const entries = allocate(8 * left);
    const isWorthTrying = left > 2 && bits > SMALL_BITS;
    const distinct = isWorthTrying ? findDistinct(isText, cells, left, entries, places) : left;
    if (<u64>(left - distinct) * bits > <u64>left * bitsIn(distinct) + 16) {
      form |= DICTIONARY;
      placed = left;
      left = distinct;
      values = entries;
    }
  }
  putCount(form);
  if (form & REPEATS) putPacked(changes, count);
  if (form & DICTIONARY) {
    putCount(left);
    putPacked(places, placed);
  }
  if (kind === NUMBER) encodeNumbers(values, left);
  else if (kind === LIST) encodeLists(values, left, effort);
  else encodeTexts(values, left, effort);
}

export function decodeCells(kind: u32, count: u32): usize {
  const form = <u32>takeCount();
  let changed = form & CONSTANT ? 1 : count;
  const changes = form & REPEATS ? takePacked(count) : 0;
  for (let index: u32 = 0; changes !== 0 && index < count; index++) changed -= 1 - load<u32>(changes + 8 * index);
  const left = form & DICTIONARY ? <u32>takeCount() : changed;
  const places = form & DICTIONARY ? takePacked(changed) : 0;
  let cells = kind === NUMBER ? decodeNumbers(left) : kind === LIST ? decodeLists(left) : decodeTexts(left);

  if (form & DICTIONARY) {
    for (let at = places; at < places + 8 * changed; at += 8) store<u64>(at, load<u64>(cells + 8 * load<u32>(at)));
    cells = places;
  }
  if (form & REPEATS) {
    for (let at = changes, from = cells - 8; at < changes + 8 * count; at += 8) {
      from += 8 * load<u32>(at);
      store<u64>(at, load<u64>(from));
    }
    return changes;
  }
  if (!(form & CONSTANT)) return cells;
  const all = allocate(8 * count);
  for (let index: u32 = 0; index < count; index++) store<u64>(all + 8 * index, load<u64>(cells));
  return all;
}

/** About how many bits a cell takes as a value. */
function meanTextBits(cells: usize, count: u32): u32 {
  let size: u64 = 0;
  for (let index: u32 = 0; index < count; index++) size += lengthOf(load<u64>(cells + 8 * index));
  return 3 + <u32>((8 * size) / count);
}

function numberBits(cells: usize, count: u32): u32 {
  let least = f64.MAX_VALUE;
  let most = -f64.MAX_VALUE;
  let rising = true;
  for (let index: u32 = 0; index < count; index++) {
    const value = load<f64>(cells + 8 * index);
    if (abs(value - trunc(value)) > 0) return 32;
    if (value < most) rising = false;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  // Rising values are stored as steps.
  const spread = rising ? (most - least) / count : most - least;
  return most > least ? bitsIn(<u64>min(spread, 1e18)) + (rising ? 4 : 0) : 1;
}

function markChanges(isText: bool, cells: usize, count: u32, changes: usize): u32 {
  let changed: u32 = 1;
  store<u64>(changes, 1);
  for (let at: u32 = 8; at < 8 * count; at += 8) {
    const differs: u32 = isSame(isText, load<u64>(cells + at), load<u64>(cells + at - 8)) ? 0 : 1;
    store<u64>(changes + at, differs);
    changed += differs;
  }
  return changed;
}

function keepMarked(cells: usize, count: u32, marks: usize): u32 {
  let kept: u32 = 0;
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    store<u64>(cells + 8 * kept, load<u64>(cells + at));
    kept += load<u32>(marks + at);
  }
  return kept;
}

/** Past MOST_PROBES collisions, a cell is entered twice rather than take quadratic time. */
function findDistinct(isText: bool, cells: usize, count: u32, entries: usize, places: usize): u32 {
  const slotBits = bitsIn(count) + 1;
  const slots = allocate(4 << slotBits);
  memory.fill(slots, 0, 4 << slotBits);
  let distinct: u32 = 0;
  for (let at: u32 = 0; at < 8 * count; at += 8) {
    const cell = load<u64>(cells + at);
    let slot = <u32>(hashOf(isText, cell) >> (64 - slotBits));
    let entry = load<u32>(slots + 4 * slot);
    for (let probes = 0; entry !== 0 && !isSame(isText, cell, load<u64>(entries + 8 * entry - 8)); probes++) {
      slot = (slot + 1) & ((1 << slotBits) - 1);
      entry = probes < MOST_PROBES ? load<u32>(slots + 4 * slot) : 0;
    }
    if (entry === 0) {
      store<u64>(entries + 8 * distinct, cell);
      entry = ++distinct;
      store<u32>(slots + 4 * slot, entry);
    }
    store<u64>(places + at, entry - 1);
  }
  return distinct;
}

function hashOf(isText: bool, cell: u64): u64 {
  const odd: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let hash = cell;
  if (isText) {
    const end = startOf(cell) + lengthOf(cell);
    let at = startOf(cell);
    for (hash = 0; at + 8 <= end; at += 8) hash = rotl((hash ^ load<u64>(at)) * odd, 29);
    hash ^= firstBytes(load<u64>(at), <u32>(end - at));
  }
  return (hash ^ (hash >> 32)) * odd;
}

function isSame(isText: bool, cell: u64, other: u64): bool {
  if (!isText) return cell === other;
  const length = lengthOf(cell);
  if (length !== lengthOf(other)) return false;
  let at: u32 = 0;
  for (; at + 8 <= length; at += 8) if (load<u64>(startOf(cell) + at) !== load<u64>(startOf(other) + at)) return false;
  return firstBytes(load<u64>(startOf(cell) + at) ^ load<u64>(startOf(other) + at), length - at) === 0;
}

/** Up to seven bytes of a word. */
function firstBytes(word: u64, length: u32): u64 {
  return word & (((<u64>1) << (8 * length)) - 1);
}
