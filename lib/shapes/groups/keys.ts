// The loops that hash and compare a batch of keys for `KeyIndex`. Each takes one column, so that it is compiled for one
// kind of array and the waits for memory of many rows overlap. Text is read four bytes at a time.

import type { TextSlices } from '../../contracts/table.ts';
import type { Vector } from '../columns.ts';

/** Text with a view of its bytes. */
export type Words = TextSlices & { view: DataView };
export type KeyVector = Float64Array | Words;

/** In place of a key's number: it is not known yet. */
export const UNKNOWN = -1;

const double = new Float64Array(1);
const doubleHalves = new Int32Array(double.buffer);

export function keyVector(vector: Vector): KeyVector {
  if (vector instanceof Float64Array) return vector;
  const { bytes, starts, ends } = vector;
  return { bytes, starts, ends, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** Mixes the cells of `count` rows from `first` on into their `hashes`. Unlike those of partitions, none is stored. */
export function addHashes(vector: KeyVector, first: number, count: number, hashes: Int32Array): void {
  if (vector instanceof Float64Array) hashNumbers(vector, first, count, hashes);
  else hashTexts(vector, first, count, hashes);
}

/** Makes `UNKNOWN` each of `keys` whose cell in `held` differs from that of its row. */
export function dropUnequal(held: KeyVector, keys: Int32Array, vector: KeyVector, first: number, count: number): void {
  if (vector instanceof Float64Array) dropUnequalNumbers(held as Float64Array, keys, vector, first, count);
  else dropUnequalTexts(held as Words, keys, vector, first, count);
}

/**
 * Fetches the text of some keys into the processor's cache. A comparison waits for a key's offsets and then for its
 * bytes. These loops have nothing else to wait for, so that the waits of many keys overlap.
 */
export function prefetchTexts({ bytes, starts, ends }: TextSlices, keys: Int32Array, count: number, spare: Int32Array) {
  for (let at = 0; at < count; at++) {
    const key = (keys[at] as number) & ~((keys[at] as number) >> 31);
    spare[at] = ((starts[key] as number) + (ends[key] as number)) >>> 1;
  }
  for (let at = 0; at < count; at++) spare[at] = bytes[spare[at] as number] ?? 0;
}

export function isSameNumber(a: number, b: number): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

function hashNumbers(values: Float64Array, first: number, count: number, hashes: Int32Array): void {
  for (let at = 0; at < count; at++) {
    // Zero has two bit patterns, and NaN has many.
    double[0] = values[first + at] || 0;
    hashes[at] = mix(mix(hashes[at] as number, doubleHalves[1] as number), doubleHalves[0] as number);
  }
}

function hashTexts({ bytes, starts, ends, view }: Words, first: number, count: number, hashes: Int32Array): void {
  for (let at = 0; at < count; at++) {
    const start = starts[first + at] as number;
    const end = ends[first + at] as number;
    let hash = ((hashes[at] as number) + end - start) | 0;
    if (end - start < 4) hash = mix(hash, shortWord(bytes, start, end) << 8);
    else {
      hash = mix(mix(hash, 0), view.getInt32(start, true));
      for (let word = start + 4; word < end - 4; word += 4) hash = mix(hash, view.getInt32(word, true));
      // The last word may overlap the one before.
      hash = mix(hash, view.getInt32(end - 4, true));
    }
    hashes[at] = hash;
  }
}

function dropUnequalNumbers(held: Float64Array, keys: Int32Array, values: Float64Array, first: number, count: number) {
  for (let at = 0; at < count; at++) {
    const key = keys[at] as number;
    if (key !== UNKNOWN && !isSameNumber(held[key] as number, values[first + at] as number)) keys[at] = UNKNOWN;
  }
}

function dropUnequalTexts(held: Words, keys: Int32Array, texts: Words, first: number, count: number): void {
  const { starts: heldStarts, ends: heldEnds, view: heldView } = held;
  const { bytes, starts, ends, view } = texts;
  for (let at = 0; at < count; at++) {
    const key = keys[at] as number;
    if (key === UNKNOWN) continue;
    const start = starts[first + at] as number;
    const end = ends[first + at] as number;
    const shift = (heldStarts[key] as number) - start;
    let difference = (heldEnds[key] as number) - shift - end;
    if (difference !== 0) keys[at] = UNKNOWN;
    else if (end - start < 4)
      difference = shortWord(bytes, start, end) ^ shortWord(held.bytes, start + shift, end + shift);
    else {
      difference = view.getInt32(start, true) ^ heldView.getInt32(start + shift, true);
      for (let word = start + 4; word < end - 4; word += 4) {
        difference |= view.getInt32(word, true) ^ heldView.getInt32(word + shift, true);
      }
      difference |= view.getInt32(end - 4, true) ^ heldView.getInt32(end - 4 + shift, true);
    }
    if (difference !== 0) keys[at] = UNKNOWN;
  }
}

/** The first, middle and last of up to three bytes, which is all of them. */
function shortWord(bytes: Uint8Array, start: number, end: number): number {
  if (start === end) return 0;
  return (bytes[start] as number) | ((bytes[(start + end) >>> 1] as number) << 8) | ((bytes[end - 1] as number) << 16);
}

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}
