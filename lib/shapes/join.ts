import { NumberColumn } from './columns.ts';
import { KeyIndex } from './key-index.ts';

/** Ids that lie this close together are looked up by their distance from the least, which needs no hash. */
const DENSE_SPAN = 2 ** 22;

/** For each of `wanted`, the row of `ids` that has it, or `ids.length`. `ids` are whole, distinct and never null. */
export function rowsWithIds(ids: Float64Array, wanted: Float64Array): Uint32Array {
  let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const id of ids) {
    least = Math.min(least, id);
    greatest = Math.max(greatest, id);
  }
  if (ids.length === 0 || greatest - least >= DENSE_SPAN) {
    const index = new KeyIndex([new NumberColumn()]);
    index.find([ids], ids.length);
    return index.find([wanted], wanted.length, false);
  }
  const rowAt = new Uint32Array(greatest - least + 1).fill(ids.length);
  for (let row = 0; row < ids.length; row++) rowAt[(ids[row] as number) - least] = row;
  return lookUp(rowAt, least, wanted, ids.length);
}

function lookUp(rowAt: Uint32Array, least: number, wanted: Float64Array, absent: number): Uint32Array {
  const rows = new Uint32Array(wanted.length);
  for (let at = 0; at < wanted.length; at++) {
    const place = (wanted[at] as number) - least;
    rows[at] = place >= 0 && place < rowAt.length ? (rowAt[place | 0] as number) : absent;
  }
  return rows;
}
