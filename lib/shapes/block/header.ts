/**
 * The start of a block:
 *
 *   4 bytes  a hash of the table's name and of its columns' names and types
 *   count    rows
 *   count    further text columns that only this block has, and then the name of each
 *   byte     1 if the rest is deflated, 2 if it has dimensions, or else 0
 *   count    with 2: dimensions, and then of each the counts of roles and columns, and every column's place in the table
 */
import type { TableSchema } from '../../contracts/table.ts';
import { ByteReader, type ByteWriter } from '../../formats/bytes.ts';
import type { Fields } from '../frame.ts';

export const TAG_BYTES = 4;
const [DEFLATED, WITH_DIMENSIONS] = [1, 2];
const NONE: readonly never[] = [];

/** Columns that are stored together: for each role in turn, the places of its `width` columns. */
export type Dimension = { width: number; places: readonly number[] };

export interface Header {
  rows: number;
  further: Fields;
  isDeflated: boolean;
  dimensions: readonly Dimension[];
}

/** FNV-1a, with its bits mixed. */
export function tagOf({ name, columns }: TableSchema): Uint8Array {
  const described = Buffer.from(JSON.stringify([name, ...columns.map((column) => [column.name, column.type])]));
  const hash = described.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return new Uint8Array(Int32Array.of(mixed ^ (mixed >>> 13)).buffer);
}

export function writeHeader(
  writer: ByteWriter,
  tag: Uint8Array,
  { rows, further, isDeflated, dimensions }: Header,
): void {
  writer.raw(tag);
  writer.count(rows);
  writer.count(further.length);
  for (const { name } of further) writer.text(name);
  writer.byte(dimensions.length > 0 ? WITH_DIMENSIONS : isDeflated ? DEFLATED : 0);
  if (dimensions.length > 0) writer.count(dimensions.length);
  for (const { width, places } of dimensions)
    for (const count of [places.length / width, width, ...places]) writer.count(count);
}

export function headerOf(block: Uint8Array): Header & { size: number } {
  const reader = new ByteReader(block, TAG_BYTES);
  const listOf = <Item>(length: number, item: () => Item) => (length === 0 ? NONE : Array.from({ length }, item));
  const rows = reader.count();
  const further = listOf(reader.count(), () => ({ name: reader.text(), type: 'text' as const }));
  const form = reader.byte();
  const dimensions = listOf(form === WITH_DIMENSIONS ? reader.count() : 0, () => {
    const [roles, width] = [reader.count(), reader.count()];
    return { width, places: listOf(roles * width, () => reader.count()) };
  });
  return { rows, further, isDeflated: form === DEFLATED, dimensions, size: reader.position };
}
