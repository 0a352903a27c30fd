// Turns tab-separated lines into columns of numbers and texts, for lib/gdelt/scanner.ts. It knows none of the
// row rules: it stops at the first line that is not in GDELT's usual form.
import { writeLanguage, writeTitle } from './gdelt/articles.ts';
import { day, decimal, time } from './gdelt/cells.ts';
import { INDEX_BYTES, INDEXES, indexLine, MOST_COLUMNS, MOST_LINES, startOf } from './gdelt/lines.ts';
import { writeList } from './gdelt/lists.ts';
import { copy, find, isCleanText } from './gdelt/text.ts';
import { digits, UNUSUAL } from './text/digits.ts';

// The same order as TYPES in scanner.ts.
const WHOLE = 0;
const REAL = 1;
const DAY = 2;
const TIME = 3;
const DAY_OF_TIME = 4;
const TEXT = 5;
const NUMBERED = 6;
const EVENT_CODE = 7;
const BASE_CODE = 8;
const LIST = 10;
const LANGUAGE = 11;

/** A step is four 32-bit integers (type, column, required, item) and the greatest magnitude as a double. */
const STEP_BYTES = 24;
const MOST_STEPS = 64;
/** Not a power of two, which would put the same row of every column in one set of the processor's cache. */
const MOST_ROWS: u32 = 2064;
const DAY_MS: f64 = 86400000;
/** The two bytes of `.0`. A comma differs from a point in one bit. */
const POINT_ZERO = 0x302e;

export const steps = memory.data(MOST_STEPS * STEP_BYTES, 16);
export const mostRows = MOST_ROWS;
export const mostColumns = MOST_COLUMNS;
/** Eight bytes a row for each step: doubles, or else all the starts of its texts and then all their ends. */
export const columns = __heap_base;
/** The lines being read. Places in them count from here. */
export const lines = __heap_base + MOST_STEPS * 8 * MOST_ROWS + 16;
/** The text of the rows' cells, and no more of their lines. It follows room for the longest line, decoded. */
export const text = lines + (4 << 20);

let stoppedAt: usize = 0;
let free: usize = 0;

/** Where the last scan stopped. */
export function position(): usize {
  return stoppedAt - lines;
}

/** Where the text that the last scan wrote ends. */
export function used(): usize {
  return free - text;
}

let stepCount: u32 = 0;
let width: u32 = 0;
let needed: u32 = 0;
let rootColumn: i32 = -1;
let continued = false;

/** Rows have `cells` cells, and no step looks past the first `read`. With `wraps`, a record may have more lines. */
export function prepare(count: u32, cells: u32, read: u32, root: i32, wraps: bool): void {
  stepCount = count;
  width = cells;
  needed = read;
  rootColumn = root;
  continued = wraps;
}

/** Reads lines from `from` until `to`, which ends a record, into the rows from `firstRow`. Returns the next row. */
export function scan(from: usize, to: usize, firstFree: usize, firstRow: u32): u32 {
  const end = lines + to;
  let line = lines + from;
  let row = firstRow;
  free = text + firstFree;
  // The lines after an unusual one were read in vain, so a scan starts with few.
  for (let most: u32 = 1; line < end && row < MOST_ROWS; most = min(2 * most, MOST_LINES)) {
    const wanted = min(most, MOST_ROWS - row);
    let indexed: u32 = 0;
    for (; indexed < wanted && line < end; indexed++) {
      const next = indexLine(INDEXES + INDEX_BYTES * indexed, line, width, needed);
      if (next === 0 || (continued && next < end && !startsRecord(next, end))) break;
      line = next;
    }
    const usual = readLines(indexed, row);
    row += usual;
    if (usual < indexed) line = startOf(INDEXES + INDEX_BYTES * usual, 0);
    if (usual < wanted) break;
  }
  stoppedAt = line;
  return row;
}

function startsRecord(line: usize, end: usize): bool {
  const tab = find(0x09, line, end);
  return find(0x0a, line, tab) === tab;
}

/** Reads indexed lines a column at a time. Returns how many come before the first that is unusual. */
function readLines(count: u32, firstRow: u32): u32 {
  const last = steps + STEP_BYTES * stepCount;
  let usual = count;
  for (let step = steps, cells = columns; step < last; step += STEP_BYTES, cells += 8 * MOST_ROWS) {
    const type = load<i32>(step);
    const numbers = cells + 8 * firstRow;
    const spans = cells + 4 * firstRow;
    // The commonest types each get a loop of their own.
    if (load<i32>(step, 4) < 0) usual = readAbsent(step, type < TEXT ? numbers : spans, usual);
    else if (type === TEXT) usual = inline.always(readTexts(TEXT, step, spans, usual));
    else if (type > TEXT) usual = readTexts(type, step, spans, usual);
    else if (load<u32>(step, 12) > 0) usual = readNumbers(type, load<u32>(step, 12), step, numbers, usual);
    else if (type === WHOLE) usual = inline.always(readNumbers(WHOLE, 0, step, numbers, usual));
    else if (type === REAL) usual = inline.always(readNumbers(REAL, 0, step, numbers, usual));
    else if (type === DAY) usual = inline.always(readNumbers(DAY, 0, step, numbers, usual));
    else usual = inline.always(readNumbers(type === TIME ? TIME : DAY_OF_TIME, 0, step, numbers, usual));
  }
  return usual;
}

// Each of these reads one column of up to `count` lines into `cells`, and returns how many were usual.

function readAbsent(step: usize, cells: usize, count: u32): u32 {
  if (load<i32>(step) >= TEXT) {
    memory.fill(cells, 0, 4 * count);
    memory.fill(cells + 4 * MOST_ROWS, 0, 4 * count);
    return count;
  }
  for (let row: u32 = 0; row < count; row++) store<f64>(cells + 8 * row, NaN);
  return load<i32>(step, 8) ? 0 : count;
}

function readNumbers(type: i32, item: u32, step: usize, cells: usize, count: u32): u32 {
  const column = load<i32>(step, 4);
  const ifEmpty = load<i32>(step, 8) ? UNUSUAL : NaN;
  const most = load<f64>(step, 16);
  let row: u32 = 0;
  for (let index = INDEXES; row < count; row++, index += INDEX_BYTES) {
    const start = startOf(index, column);
    const end = startOf(index, column + 1) - 1;
    const value = start === end ? ifEmpty : inline.always(readNumber(type, start, end, item));
    if (abs(value) > most) break;
    store<f64>(cells + 8 * row, value);
  }
  return row;
}

function readTexts(type: i32, step: usize, cells: usize, count: u32): u32 {
  const column = load<i32>(step, 4);
  let written = free;
  let row: u32 = 0;
  for (let index = INDEXES; row < count; row++, index += INDEX_BYTES) {
    const start = startOf(index, column);
    const end = startOf(index, column + 1) - 1;
    store<u32>(cells + 4 * row, written - text);
    if (type >= LIST) {
      const next = writeText(type, start, end, load<u32>(step, 12), written);
      if (next === 0) break;
      written = next;
    } else if (inline.always(type === TEXT ? isCleanText(start, end) : isWholeCode(type, start, end, index))) {
      written = inline.always(copy(start, end, written));
    } else break;
    store<u32>(cells + 4 * row, written - text, 4 * MOST_ROWS);
  }
  free = written;
  return row;
}

function writeText(type: i32, start: usize, end: usize, item: u32, target: usize): usize {
  if (type === LIST) return writeList(start, end, item, target);
  return type === LANGUAGE ? writeLanguage(start, end, target) : writeTitle(start, end, target);
}

function readNumber(type: i32, start: usize, end: usize, item: u32): f64 {
  if (item > 0) return readItem(type, start, end, item);
  if (type === WHOLE) return inline.always(digits(start, end));
  if (type === REAL) return inline.always(decimal(start, end));
  if (type === DAY) return end - start === 8 ? inline.always(day(start)) : UNUSUAL;
  const milliseconds = inline.always(time(start, end));
  return type === TIME ? milliseconds : floor(milliseconds / DAY_MS);
}

/** One of the numbers between a cell's commas, counted from 1. */
function readItem(type: i32, start: usize, end: usize, item: u32): f64 {
  if (load<i8>(start) <= 0x22 || load<i8>(end - 1) <= 0x22) return UNUSUAL;
  let from = start;
  for (let before: u32 = 1; before < item; before++) from = min(find(0x2c, from, end) + 1, end);
  const to = find(0x2c, from, end);
  return type === WHOLE ? digits(from, to) : decimal(from, to);
}

/** Whether a code is as GDELT wrote it, and has not lost a leading zero or gained a fraction as a number. */
function isWholeCode(type: i32, start: usize, end: usize, index: usize): bool {
  if (start === end) return true;
  const isGrouped = end - start > 4 && load<u8>(end - 4) < 0x30;
  if (type === NUMBERED) return !isGrouped && (load<u16>(end - 2) | 2) !== POINT_ZERO && isCleanText(start, end);
  if (digits(start, end) === UNUSUAL) return false;
  if (type !== EVENT_CODE) return end - start === (type === BASE_CODE ? 3 : 2);
  if (end - start < 3 || bswap(load<u16>(start)) > 0x3230) return false;
  if (rootColumn < 0) return true;
  const root = startOf(index, rootColumn);
  return startOf(index, rootColumn + 1) - root === 3 && load<u16>(root) === load<u16>(start);
}
