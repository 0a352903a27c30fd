import type { KeyTable } from './key-table.ts';
import type { PackedRows } from './packed-rows.ts';

/** For so few keys, a call to the native sort costs more than it saves. */
const FEW = 12;

/**
 * The numbers of a table's keys, in the order of their bytes. Keys are sorted three bytes at a time, each beside its
 * number in one 64-bit integer, because the native sort of those is many times quicker than one with a comparator.
 */
export function sortedKeys(table: KeyTable, isWanted = (_key: number) => true): Uint32Array {
  const { rows } = table;
  const entries = new BigUint64Array(table.size);
  // Little-endian, as on x86 and Arm: the key's number is the low half.
  const halves = new Uint32Array(entries.buffer);
  let size = 0;
  for (let key = 0; key < table.size; key++) if (isWanted(key)) halves[size++ * 2] = key;
  const ranges = [{ from: 0, to: size, depth: 0 }];
  for (let range = ranges.pop(); range; range = ranges.pop()) {
    const { from, to, depth } = range;
    if (to - from <= FEW) {
      sortFew(rows, halves, from, to, depth);
      continue;
    }
    for (let entry = from; entry < to; entry++) halves[entry * 2 + 1] = wordOf(rows, halves[entry * 2] ?? 0, depth);
    entries.subarray(from, to).sort();
    for (let first = from, entry = from + 1; entry <= to; entry++) {
      if (entry < to && halves[entry * 2 + 1] === halves[first * 2 + 1]) continue;
      if (entry - first > 1) ranges.push({ from: first, to: entry, depth: depth + 3 });
      first = entry;
    }
  }
  return new Uint32Array(size).map((_, entry) => halves[entry * 2] ?? 0);
}

/** An insertion sort of keys that agree up to `depth`. */
function sortFew(rows: PackedRows, halves: Uint32Array, from: number, to: number, depth: number): void {
  for (let entry = from + 1; entry < to; entry++) {
    const key = halves[entry * 2] ?? 0;
    let place = entry;
    for (; place > from && precedes(rows, key, halves[place * 2 - 2] ?? 0, depth); place--)
      halves[place * 2] = halves[place * 2 - 2] ?? 0;
    halves[place * 2] = key;
  }
}

/** Two keys always differ somewhere. */
function precedes(rows: PackedRows, key: number, other: number, depth: number): boolean {
  let order = 0;
  for (let at = depth; order === 0; at += 3) order = wordOf(rows, key, at) - wordOf(rows, other, at);
  return order < 0;
}

/** Three bytes of a key from `depth` on, each plus one in nine bits, so that a key's end sorts before any byte. */
function wordOf(rows: PackedRows, key: number, depth: number): number {
  const start = rows.start(key) + depth;
  const end = rows.start(key + 1);
  let word = 0;
  for (let at = start; at < start + 3; at++) word = (word << 9) | (at < end ? (rows.text[at] ?? 0) + 1 : 0);
  return word;
}
