// A column of cells, which in memory are 64 bits each: a double, or the span of a text. The first byte holds the flags
// below. Each flag takes cells out and says how to put them back, and the cells that are left follow as values.

import { distinctTexts, distinctWords } from '../columns/distinct';
import { allocate, putCount, takeCount } from '../columns/memory';
import { fitWords, isSameText, sizeOf, toSpans, toWords } from '../columns/spans';
import { bitsIn, putPacked, takePacked } from './bits';
import { decodeNumbers, encodeNumbers } from './numbers';
import { decodeLists, decodeTexts, encodeLists, encodeTexts, LIST, NUMBER, PLAIN } from './texts';

/** All cells are the same, and one is left. */
const CONSTANT: u32 = 1;
/** A packed bit a cell says whether it differs from the one above. Those that do are left. */
const REPEATS: u32 = 2;
/** The number of distinct cells, and each cell's packed place among them. The distinct ones are left. */
const DICTIONARY: u32 = 4;

/** Values of up to this many bits take little more room than their places in a dictionary would. */
const SMALL_BITS: u64 = 8;

/** Overwrites `cells`. */
export function encodeCells(kind: u32, cells: usize, count: u32, effort: u32): void {
  const compact = effort !== PLAIN;
  let form: u32 = 0;
  let left = count;
  let values = cells;
  const changes = allocate(compact ? 8 * count : 0);
  const places = allocate(compact ? 8 * count : 0);
  let placed: u32 = 0;
  if (compact && count > 1) {
    const bits: u64 = kind === NUMBER ? numberBits(cells, count) : 3 + (8 * <u64>sizeOf(cells, count)) / count;
    const isShort = kind !== NUMBER && fitWords(cells, count);
    const isText = kind !== NUMBER && !isShort;
    if (isShort) toWords(cells, count, cells);
    const changed = isText ? markTextChanges(cells, count, changes) : markChanges(cells, count, changes);
    if (changed === 1) {
      form = CONSTANT;
      left = 1;
    } else if (<u64>(count - changed) * min(bits, 12) > count + (count >> 2) + 16) {
      form = REPEATS;
      left = keepMarked(cells, count, changes);
    }

    const entries = allocate(8 * left);
    const isWorthTrying = left > 2 && bits > SMALL_BITS;
    const distinct = !isWorthTrying
      ? left
      : isText
        ? distinctTexts<u64>(cells, left, entries, places, left)
        : distinctWords<u64>(cells, left, entries, places, left);
    if (<u64>(left - distinct) * bits > <u64>left * bitsIn(distinct) + 16) {
      form |= DICTIONARY;
      placed = left;
      left = distinct;
      values = entries;
    }
    if (isShort) {
      const words = values;
      values = allocate(8 * left);
      toSpans(words, left, values);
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

function markChanges(cells: usize, count: u32, changes: usize): u32 {
  let changed: u32 = 1;
  store<u64>(changes, 1);
  for (let at: u32 = 8; at < 8 * count; at += 8) {
    const differs = <u32>(load<u64>(cells + at) !== load<u64>(cells + at - 8));
    store<u64>(changes + at, differs);
    changed += differs;
  }
  return changed;
}

function markTextChanges(cells: usize, count: u32, changes: usize): u32 {
  let changed: u32 = 1;
  store<u64>(changes, 1);
  for (let at: u32 = 8; at < 8 * count; at += 8) {
    const differs = <u32>!inline.always(isSameText(load<u64>(cells + at), load<u64>(cells + at - 8)));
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
