import base64 from '#kernels/columns';
import type { TextSlices } from '../../contracts/table.ts';
import type { NumberColumn } from './number-column.ts';
import { TextColumn } from './text-column.ts';
import { pickOf, type Vector } from './vectors.ts';
import { Workspace } from './workspace.ts';

/** The exports of kernels/columns.ts. */
const space = new Workspace<{
  gathered: { value: number };
  mark(): number;
  release(marked: number): void;
  gather(starts: number, ends: number, text: number, count: number, shift: number): number;
  sort(columns: number, columnCount: number, count: number): number;
}>(base64);

/** Copying this many bytes into the kernel takes about as long as copying one cell does without it. */
const BYTES_A_CELL = 256;

/**
 * Adds the given rows of each vector, or all, to its column. A reader's text cells all lie in the lines that it read,
 * from where the kernel picks them out several times as quickly as `append` would.
 */
export function appendAll(
  columns: readonly (NumberColumn | TextColumn)[],
  vectors: readonly Vector[],
  rows?: Uint32Array,
): void {
  const texts = vectors.filter((vector): vector is TextSlices => !(vector instanceof Float64Array));
  const lines = texts.find(({ bytes }, at) => at > 0 && bytes === texts[at - 1]?.bytes);
  const count = (rows ?? lines?.starts)?.length ?? 0;
  const kernel = lines && lines.bytes.length < BYTES_A_CELL * count * texts.length ? space.start() : undefined;
  const text = lines && kernel ? space.loadBytes(lines.bytes) : 0;
  for (const [at, column] of columns.entries()) {
    const vector = vectors[at] as TextSlices;
    if (!kernel || !(column instanceof TextColumn) || vector.bytes !== lines?.bytes) {
      column.append(vector, rows);
      continue;
    }
    const cells = rows ? (pickOf(vector, rows) as TextSlices) : vector;
    const before = kernel.mark();
    const [starts, ends] = [space.loadWords(cells.starts), space.loadWords(cells.ends)];
    const bytes = kernel.gather(starts, ends, text, count, column.textLength);
    const size = kernel.gathered.value;
    column.appendPlaced(space.bytesAt(bytes, size), space.wordsAt(starts, count), space.wordsAt(ends, count));
    kernel.release(before);
  }
}

/**
 * The numbers of the rows in ascending and stable order, or nothing if they are in it already. Nulls come first, and text
 * is in the order of its UTF-8.
 */
export function sortedRows(vectors: readonly Vector[], length: number): Uint32Array | undefined {
  if (length < 2 || vectors.length === 0) return undefined;
  const kernel = space.start();
  const columns = vectors.flatMap((vector) =>
    vector instanceof Float64Array
      ? [space.loadDoubles(vector), 0, 0]
      : [space.loadWords(vector.starts), space.loadWords(vector.ends), space.loadBytes(vector.bytes)],
  );
  const rows = kernel.sort(space.loadWords(columns), vectors.length, length);
  return rows === 0 ? undefined : space.wordsAt(rows, length).slice();
}
