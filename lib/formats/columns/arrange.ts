// Sorts rows, and deals them into lists. Both give the numbers of the rows, and move no cell.

import { space } from './kernel.ts';
import type { Vector } from './vectors.ts';

/** Lists of rows, one after another in `rows`. Each stops where `ends` says. */
export type RowLists = { rows: Uint32Array; ends: readonly number[] };

/** Ascending and stable, with nulls first and text in the order of its UTF-8. Gives nothing for rows already in order. */
export function sortedRows(vectors: readonly Vector[], length: number): Uint32Array | undefined {
  if (length < 2 || vectors.length === 0) return undefined;
  const kernel = space.start();
  const rows = kernel.sort(load(vectors), vectors.length, length);
  return kernel.wasSorted.value ? undefined : space.wordsAt(rows, length).slice();
}

/** The same order, by one column or more. `ties` has a 1 for each row in it that is equal to the one before. */
export function sortedWithTies(vectors: readonly Vector[], length: number): { rows: Uint32Array; ties: Uint8Array } {
  const kernel = space.start();
  const rows = kernel.sort(load(vectors), vectors.length, length);
  return { rows: space.wordsAt(rows, length).slice(), ties: space.bytesAt(kernel.ties.value, length).slice() };
}

// The rows that these two give keep their order in each list, and last until rows are next arranged or appended.

/** A list for each bucket, by a hash of the cells. */
export function rowsByHash(vectors: readonly Vector[], length: number, buckets: number): RowLists {
  const kernel = space.start();
  const [hashed, places] = [buckets > 1 ? vectors : [], kernel.allocate(4 * length)];
  kernel.placeByHash(load(hashed), hashed.length, length, buckets, places);
  return listsAt(kernel.orderByPlace(places, length, buckets), length, buckets);
}

/** A list for each period of `unit`, as they first appear. The period of null is NaN. */
export function rowsByPeriod(times: Float64Array, unit: number): RowLists & { periods: number[] } {
  const kernel = space.start();
  const [found, places] = [space.loadDoubles(times), kernel.allocate(4 * times.length)];
  const count = kernel.placeByPeriod(found, times.length, unit, places);
  const { rows, ends } = listsAt(kernel.orderByPlace(places, times.length, count), times.length, count);
  return { rows, ends, periods: listOf(space.doublesAt(found, count)) };
}

function load(vectors: readonly Vector[]): number {
  return space.loadWords(vectors.flatMap((vector) => space.loadVector(vector)));
}

function listsAt(address: number, length: number, lists: number): RowLists {
  return { ends: listOf(space.wordsAt(address, lists)), rows: space.wordsAt(address + 4 * lists, length) };
}

/** Several times as quick as `Array.from`, which counts for a feed's small files. */
function listOf(values: ArrayLike<number>): number[] {
  const list: number[] = [];
  for (let at = 0; at < values.length; at++) list.push(values[at] as number);
  return list;
}
