import type { ByteWriter } from '../bytes.ts';
import { type PlainColumn, WIDTHS } from './column.ts';
import { type Span, sizeOf, Workspace } from './encodings.ts';
import { type ColumnChunk, dataPageHeader, dictionaryPageHeader, ENCODINGS } from './metadata.ts';
import { type Struct, writeStruct } from './thrift.ts';

/** Longer bounds would swell the footer, which every reader loads. */
const LONGEST_BOUND = 256;
/** About what a dictionary's page costs before it holds anything. */
const PAGE_OVERHEAD = 24;

/** Appends a column as one data page, after a dictionary if that is smaller. `offset` is that of `output` in the file. */
export function writeColumn(output: ByteWriter, offset: number, column: PlainColumn): ColumnChunk {
  const { name, type, rows, nulls } = column;
  const workspace = new Workspace();
  const { values, levels, packedLevels } = valuesAndLevels(workspace, column);
  const count = levels - nulls;
  const found = count > 0 ? workspace.dictionary(values, count, WIDTHS[type]) : undefined;
  const numberBits = found ? 32 - Math.clz32((found.count - 1) | 1) : 0;
  const dictionary = found && PAGE_OVERHEAD + found.entries.size + (count * numberBits) / 8 < values.size && found;

  /** Returns the size that the page would have uncompressed, with its header. */
  function writePage(parts: readonly Span[], headerOf: (sizes: { size: number; packedSize: number }) => Struct) {
    const start = output.length;
    const size = sizeOf(parts);
    const packed = workspace.compress(parts);
    writeStruct(output, headerOf({ size, packedSize: packed.size }));
    const headerSize = output.length - start;
    output.raw(workspace.view(packed));
    return headerSize + size;
  }

  const start = offset + output.length;
  let size = dictionary ? writePage([dictionary.entries], (sizes) => dictionaryPageHeader(sizes, dictionary.count)) : 0;
  const dataStart = offset + output.length;
  const parts = [
    ...packedLevels.flatMap((packed) => [workspace.put(lengthOf(packed.size)), packed]),
    ...(dictionary
      ? [workspace.put(Uint8Array.of(numberBits)), workspace.packRuns(dictionary.numbers, numberBits)]
      : [values]),
  ];
  size += writePage(parts, (sizes) =>
    dataPageHeader(sizes, levels, dictionary ? ENCODINGS.dictionary : ENCODINGS.plain),
  );

  return {
    name,
    type,
    rows,
    levels,
    nulls,
    size,
    packedSize: offset + output.length - start,
    bounds: count > 0 ? boundsOf(workspace, column, found?.entries ?? values) : undefined,
    dictionaryStart: dictionary ? start : undefined,
    dataStart,
  };
}

/** Parquet's levels say which rows are null and, in a list column, which items start a row. */
function valuesAndLevels(workspace: Workspace, column: PlainColumn) {
  const values = workspace.put(column.bytes.subarray(0, column.size));
  const present = workspace.put(column.present.subarray(0, column.rows));
  if (column.type !== 'list') return { values, levels: column.rows, packedLevels: [workspace.packRuns(present, 1)] };
  const { items, repetitions, definitions } = workspace.splitLists(values, present);
  const packedLevels = [workspace.packRuns(repetitions, 1), workspace.packRuns(definitions, 2)];
  return { values: items, levels: definitions.size / 2, packedLevels };
}

function boundsOf(workspace: Workspace, column: PlainColumn, values: Span): ColumnChunk['bounds'] {
  if (column.type === 'list') return undefined;
  const bounds = column.type === 'text' ? workspace.textBounds(values) : column.numericBounds();
  return Math.max(bounds.min.length, bounds.max.length) <= LONGEST_BOUND ? bounds : undefined;
}

/** A length, as 32 bits. */
export function lengthOf(length: number): Uint8Array {
  return Uint8Array.of(length, length >> 8, length >> 16, length >> 24);
}
