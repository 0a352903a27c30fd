import type { TextSlices } from '../../contracts/table.ts';
import { space } from './kernel.ts';
import type { NumberColumn } from './number-column.ts';
import { TextColumn } from './text-column.ts';
import { pickOffsets, type Vector } from './vectors.ts';

/** With more bytes than this for each cell, copying them all into the kernel costs more than it saves. */
const BYTES_A_CELL = 2048;

/**
 * Adds the given rows of each vector, or all, to its column. A reader's text cells all lie in one run of bytes,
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
    const before = kernel.mark();
    const [starts, ends] = [loadOffsets(vector.starts, rows), loadOffsets(vector.ends, rows)];
    const bytes = kernel.gather(starts, ends, text, count, column.textLength);
    const size = kernel.gathered.value;
    column.appendPlaced(space.bytesAt(bytes, size), space.wordsAt(starts, count), space.wordsAt(ends, count));
    kernel.release(before);
  }
}

function loadOffsets(offsets: Uint32Array, rows?: Uint32Array): number {
  if (!rows) return space.loadWords(offsets);
  const address = space.loadWords(rows);
  pickOffsets(offsets, rows, space.wordsAt(address, rows.length));
  return address;
}
