import { isAscii, isUtf8 } from 'node:buffer';
import base64 from '#kernels/parquet';
import type { ColumnType, TextSlices } from '../../contracts/table.ts';
import { utf8Text } from '../bytes.ts';
import { TextColumn } from '../columns/text-column.ts';
import { textSize, type Vector } from '../columns/vectors.ts';
import { Workspace } from '../columns/workspace.ts';

/** The exports of kernels/parquet.ts. */
const space = new Workspace<{
  chunk: { value: number };
  encodeNumbers(type: number, values: number, rows: number): number;
  encodeTexts(starts: number, ends: number, text: number, rows: number, present: number): void;
  encodeLists(starts: number, ends: number, text: number, rows: number): void;
  cutsCharacters(starts: number, ends: number, text: number, size: number, rows: number): number;
}>(base64);

const NUMBER_TYPES: readonly ColumnType[] = ['double', 'int', 'date', 'timestamp'];

/** A page's size, and its bytes once compressed. */
export type Page = { size: number; packed: Uint8Array };

/** One column of a row group. Its bytes are lent until the next is encoded. */
export interface Chunk {
  /** One a row, or in a list column one for each item and each empty list. */
  levels: number;
  values: number;
  /** How many values the dictionary has, or 0 without one. */
  entries: number;
  dictionary: Page;
  data: Page;
  min: Uint8Array;
  max: Uint8Array;
}

/** `blanks` are the rows whose empty text is not null. Gives nothing if a number does not fit its type. */
export function encodeChunk(type: ColumnType, cells: Vector, blanks: readonly number[]): Chunk | undefined {
  if (!(cells instanceof Float64Array)) return encodeText(type, withoutSpareBytes(cells), blanks);
  const kernel = space.start();
  const fits = kernel.encodeNumbers(NUMBER_TYPES.indexOf(type), space.loadDoubles(cells), cells.length);
  return fits ? chunkAt(kernel.chunk.value) : undefined;
}

function encodeText(type: ColumnType, cells: TextSlices, blanks: readonly number[]): Chunk {
  const kernel = space.start();
  const { bytes, starts } = cells;
  const rows = starts.length;
  const at = space.loadVector(cells);
  const isValid = isAscii(bytes) || (isUtf8(bytes) && !kernel.cutsCharacters(...at, bytes.length, rows));
  if (!isValid) return encodeText(type, repaired(cells), blanks);
  if (type === 'list') kernel.encodeLists(...at, rows);
  else {
    const present = kernel.allocate(2 * rows);
    space.bytesAt(present, 2 * rows).fill(0);
    for (const row of blanks) space.memory.bytes[present + 2 * row] = 1;
    kernel.encodeTexts(...at, rows, present);
  }
  return chunkAt(kernel.chunk.value);
}

/** The kernel is given all the bytes that the cells lie in, unless most of those belong to other row groups. */
function withoutSpareBytes(cells: TextSlices): TextSlices {
  const spare = cells.bytes.length - 64 * cells.starts.length;
  if (spare <= 4 * textSize(cells, 0, cells.starts.length, spare / 4)) return cells;
  const column = new TextColumn();
  column.append(cells);
  return column.vector();
}

/** With replacement characters for what is not UTF-8. */
function repaired({ bytes, starts, ends }: TextSlices): TextSlices {
  const column = new TextColumn();
  for (const [row, start] of starts.entries()) column.addString(utf8Text(bytes, start, ends[row] as number));
  return column.vector();
}

function chunkAt(address: number): Chunk {
  const words = space.wordsAt(address, 13);
  const word = (at: number) => words[at] as number;
  const bytes = (at: number) => space.bytesAt(word(at), word(at + 1));
  const page = (at: number) => ({ size: word(at), packed: bytes(at + 1) });
  return {
    levels: word(0),
    values: word(1),
    entries: word(2),
    dictionary: page(3),
    data: page(6),
    min: bytes(9),
    max: bytes(11),
  };
}
