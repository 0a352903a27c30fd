// A column's values, without its nulls. Where they repeat, all further work is on the distinct ones alone.

import { distinctTexts, distinctWords } from '../columns/distinct';
import { allocate, copyAhead } from '../columns/memory';
import { compareTexts, fitWords, lengthOf, sizeOf, spanOf, startOf, toSpans, toWords } from '../columns/spans';
import { placeBits, putBounds, putDataPage, putDictionaryPages, roomForValues } from './pages';

// The same order as NUMBER_TYPES in lib/formats/parquet/kernel.ts.
const DOUBLE: u32 = 0;
const DATE: u32 = 2;
const TIMESTAMP: u32 = 3;
/** By type, the size that a number stays under, as in lib/formats/batch-check.ts. */
const BOUNDS = memory.data<f64>([0, 4294967296.0 * 2147483648.0, 1e8, 8.64e15]);

/** As many as places of 16 bits can tell apart. */
const MOST_ENTRIES: u32 = 65536;
/** A long column gets a dictionary only if its first values repeat: an eighth of them, or many different ones. */
const TRIAL_VALUES: u32 = 4096;
const LEAST_REPEATED_ENTRIES: u32 = 96;
/** About what a dictionary's page costs before it holds anything. */
const PAGE_OVERHEAD: u32 = 24;

/** Returns false if a value does not fit the type. */
export function putNumbers(type: u32, values: usize, count: u32): bool {
  const width: u32 = type === DATE ? 4 : 8;
  const entries = allocate(8 * count);
  const places = allocate(2 * count);
  const distinct = findDistinct(false, values, count, entries, places);
  const hasDictionary = isSmaller(distinct, width * distinct, count, width * count);
  const written = hasDictionary ? entries : values;
  const length = hasDictionary ? distinct : count;
  const start = roomForValues(width * length);
  let least = f64.POSITIVE_INFINITY;
  let greatest = f64.NEGATIVE_INFINITY;
  let fractions: u32 = 0;
  for (let index: u32 = 0; index < length; index++) {
    const value = load<f64>(written + 8 * index);
    if (value < least) least = value;
    if (value > greatest) greatest = value;
    fractions |= <u32>(floor(value) < value);
    store<u64>(start + width * index, inline.always(plainOf(type, value)));
  }
  if (hasDictionary) putDictionaryPages(start, start + width * length, distinct, places, count);
  else putDataPage(start, start + width * length);

  // The format asks that bounds of zero take in both its signs.
  const bounds = allocate(16);
  store<u64>(bounds, plainOf(type, least === 0 ? -0.0 : least));
  store<u64>(bounds, plainOf(type, greatest === 0 ? 0 : greatest), 8);
  putBounds(spanOf(bounds, width), spanOf(bounds + 8, width));
  return (
    type === DOUBLE || (max(-least, greatest) < load<f64>(BOUNDS + 8 * type) && (type === TIMESTAMP || !fractions))
  );
}

/** Parquet's times are in microseconds, which can pass 2^53. */
function plainOf(type: u32, value: f64): u64 {
  if (type === DOUBLE) return reinterpret<u64>(value);
  if (type !== TIMESTAMP) return <i64>value;
  return <i64>floor(value) * 1000 + <i64>floor((value - floor(value)) * 1000 + 0.5);
}

/** `mayShare` says that equal values may be the very same bytes, as those from a block's dictionary are. */
export function putTexts(spans: usize, count: u32, mayShare: bool): void {
  const entries = allocate(8 * count);
  const places = allocate(2 * count);
  const distinct = fitWords(spans, count)
    ? findShortTexts(spans, count, entries, places)
    : findTexts(spans, count, entries, places, mayShare);
  const entriesSize = 4 * distinct + sizeOf(entries, distinct);
  const size = 4 * count + sizeOf(spans, count);
  const hasDictionary = isSmaller(distinct, entriesSize, count, size);
  const start = roomForValues(hasDictionary ? entriesSize : size);
  const written = hasDictionary ? entries : spans;
  const length = hasDictionary ? distinct : count;
  const end = putPlain(written, length, start);
  if (length > 0) findBounds(written, length, start);
  if (hasDictionary) putDictionaryPages(start, end, distinct, places, count);
  else putDataPage(start, end);
}

function findShortTexts(spans: usize, count: u32, entries: usize, places: usize): u32 {
  const words = allocate(8 * count);
  toWords(spans, count, words);
  const distinct = findDistinct(false, words, count, words, places);
  toSpans(words, distinct, entries);
  return distinct;
}

/** Spans are told apart by address first, so that the bytes that many of them share are hashed once. */
function findTexts(spans: usize, count: u32, entries: usize, places: usize, mayShare: bool): u32 {
  const addresses = mayShare ? findDistinct(false, spans, count, entries, places) : 0;
  if (addresses === 0) return findDistinct(true, spans, count, entries, places);
  const merged = allocate(2 * addresses);
  const distinct = distinctTexts<u16>(entries, addresses, entries, merged, MOST_ENTRIES);
  for (let at = places; at < places + 2 * count; at += 2) store<u16>(at, load<u16>(merged + 2 * <u32>load<u16>(at)));
  return distinct;
}

/** Returns 0 if the cells hardly repeat. */
function findDistinct(isText: bool, cells: usize, count: u32, entries: usize, places: usize): u32 {
  const isWorthTrying = count <= 2 * TRIAL_VALUES || startRepeats(isText, cells, places);
  return isWorthTrying ? distinctOf(isText, cells, count, entries, places) : 0;
}

function startRepeats(isText: bool, cells: usize, places: usize): bool {
  const scratch = allocate(8 * TRIAL_VALUES);
  if (8 * distinctOf(isText, cells, TRIAL_VALUES, scratch, places) < 7 * TRIAL_VALUES) return true;
  memory.fill(scratch, 0, 2 * TRIAL_VALUES);
  let repeated: u32 = 0;
  for (let at = places; at < places + 2 * TRIAL_VALUES; at += 2) {
    const times = scratch + 2 * <u32>load<u16>(at);
    repeated += <u32>(load<u16>(times) === 1);
    store<u16>(times, load<u16>(times) + 1);
  }
  return repeated >= LEAST_REPEATED_ENTRIES;
}

function distinctOf(isText: bool, cells: usize, count: u32, entries: usize, places: usize): u32 {
  if (isText) return distinctTexts<u16>(cells, count, entries, places, MOST_ENTRIES);
  return distinctWords<u16>(cells, count, entries, places, MOST_ENTRIES);
}

function isSmaller(entries: u32, entriesSize: u32, count: u32, size: u32): bool {
  return entries > 0 && PAGE_OVERHEAD + entriesSize + (count >> 3) * placeBits(entries) < size;
}

/** Each text follows its 32-bit length. */
function putPlain(spans: usize, count: u32, start: usize): usize {
  let end = start;
  for (let at = spans; at < spans + 8 * count; at += 8) {
    const span = load<u64>(at);
    store<u32>(end, lengthOf(span));
    inline.always(copyAhead(end + 4, startOf(span), lengthOf(span)));
    end += 4 + lengthOf(span);
  }
  return end;
}

/** Of some texts, once `putPlain` has written them. Most differ from both bounds in their first eight bytes. */
function findBounds(spans: usize, count: u32, start: usize): void {
  let least = load<u64>(spans);
  let greatest = least;
  let low = u64.MAX_VALUE;
  let high: u64 = 0;
  for (let at = spans, text = start + 4; at < spans + 8 * count; text += 4 + load<u32>(at, 4), at += 8) {
    const span = spanOf(text, load<u32>(at, 4));
    const first = lengthOf(span) < 8 ? load<u64>(text) & (((<u64>1) << (8 * lengthOf(span))) - 1) : load<u64>(text);
    const prefix = bswap<u64>(first);
    if (prefix >= high && inline.always(compareTexts(span, greatest)) >= 0) {
      greatest = span;
      high = prefix;
    }
    if (prefix <= low && inline.always(compareTexts(span, least)) <= 0) {
      least = span;
      low = prefix;
    }
  }
  putBounds(least, greatest);
}
