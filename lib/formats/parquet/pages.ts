import type { TableSchema } from '../../contracts/table.ts';
import type { ByteWriter } from '../bytes.ts';
import type { Chunk, Page } from './kernel.ts';
import { type ColumnChunk, dataPageHeader, dictionaryPageHeader, ENCODINGS } from './metadata.ts';
import { type Struct, writeStruct } from './thrift.ts';

/** Longer bounds would swell the footer, which every reader loads. */
const LONGEST_BOUND = 256;

/** Appends a column as one data page, after its dictionary if it has one. `offset` is that of `output` in the file. */
export function writePages(
  output: ByteWriter,
  offset: number,
  { name, type }: TableSchema['columns'][number],
  { levels, values, entries, dictionary, data, min, max }: Chunk,
): ColumnChunk {
  let size = 0;

  function writePage(page: Page, header: Struct): number {
    const start = output.length;
    writeStruct(output, header);
    size += output.length - start + page.size;
    output.raw(page.packed);
    return offset + start;
  }

  const dictionaryStart = entries > 0 ? writePage(dictionary, dictionaryPageHeader(dictionary, entries)) : undefined;
  const dataStart = writePage(data, dataPageHeader(data, levels, entries > 0 ? ENCODINGS.dictionary : ENCODINGS.plain));
  const hasBounds = values > 0 && type !== 'list' && Math.max(min.length, max.length) <= LONGEST_BOUND;
  return {
    name,
    type,
    levels,
    nulls: levels - values,
    size,
    packedSize: offset + output.length - (dictionaryStart ?? dataStart),
    bounds: hasBounds ? { min: min.slice(), max: max.slice() } : undefined,
    dictionaryStart,
    dataStart,
  };
}
