// The one form in which jobs store rows: a header, each column that is in no dimension, and then the dimensions.
// kernels/block/ describes those.

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { TableSchema } from '../../contracts/table.ts';
import { ByteWriter } from '../../formats/bytes.ts';
import type { Columns } from '../columns.ts';
import { type Fields, Frame } from '../frame.ts';
import { type Dimension, headerOf, TAG_BYTES, tagOf, writeHeader } from './header.ts';
import { kindOf, space, vectorAt } from './kernel.ts';
import type { RowLists } from './partitions.ts';

/** How hard the kernel tries: not at all, with repeats and dictionaries, and with Snappy for text too. */
const [PLAIN, DICTIONARIES, COMPRESSED] = [0, 1, 2];
/** A wide table that declares no dimensions may still repeat text from column to column, which deflate finds. */
const WIDE_COLUMNS = 32;
/** Fewer rows gain nothing from dimensions or from deflate. */
const LEAST_ROWS_TO_SHARE = 16;
const writer = new ByteWriter();

export class BlockCodec<Schema extends Columns = Columns> {
  readonly fields: Fields;
  readonly #tag: Uint8Array;
  readonly #dimensions: readonly Dimension[];

  /** `dimensions` are as `RowsDefinition` has them. */
  constructor({ name, columns }: TableSchema, dimensions: readonly (readonly (readonly string[])[])[] = []) {
    this.fields = columns;
    this.#tag = tagOf({ name, columns });
    this.#dimensions = dimensions.map((roles) => ({
      width: roles[0]?.length ?? 0,
      places: roles.flat().map((member) => columns.findIndex((column) => column.name === member)),
    }));
  }

  /** Whether a block was encoded for this table, with these columns. */
  wrote(block: Uint8Array): boolean {
    for (let at = 0; at < TAG_BYTES; at++) if (block[at] !== this.#tag[at]) return false;
    return true;
  }

  /**
   * One block for each list of rows. The frame has this table's columns, in order, and then any further ones. `compact`
   * spends time on dictionaries and compression, which pays for blocks that outlast their run.
   */
  encode({ fields, vectors }: Frame, { rows, ends }: RowLists, compact: boolean): Uint8Array[] {
    const kernel = space.start();
    const columns = vectors.map((vector, at) => [
      kindOf((fields[at] as Fields[number]).type),
      ...space.loadVector(vector),
    ]);
    const load = (some: readonly number[][]) => space.loadWords(([] as number[]).concat(...some));
    const [all, firstRow, further] = [load(columns), space.loadWords(rows), fields.slice(this.fields.length)];
    const encoded = (start: number) => space.bytesAt(start, kernel.cursor.value - start);

    return ends.map((end, list) => {
      const first = ends[list - 1] ?? 0;
      const [listed, count] = [firstRow + 4 * first, end - first];
      const shares = compact && count >= LEAST_ROWS_TO_SHARE;
      const dimensions = shares ? this.#dimensions : [];
      const isDeflated = shares && dimensions.length === 0 && fields.length >= WIDE_COLUMNS;
      const effort = isDeflated ? DICTIONARIES : compact ? COMPRESSED : PLAIN;
      const before = kernel.mark();
      writer.clear();
      writeHeader(writer, this.#tag, { rows: count, further, isDeflated, dimensions });
      const alone = dimensions.length > 0 ? columns.filter((_, place) => isAlone(place, dimensions)) : columns;
      let bytes = encoded(kernel.encode(alone === columns ? all : load(alone), alone.length, listed, count, effort));
      for (const { width, places } of dimensions) {
        writer.raw(bytes);
        const members = load(places.map((place) => columns[place] as number[]));
        bytes = encoded(kernel.encodeDimension(members, width, places.length / width, listed, count, effort));
      }
      kernel.release(before);
      return writer.finishWith(isDeflated ? deflateRawSync(bytes, { level: 2, chunkSize: bytes.length + 64 }) : bytes);
    });
  }

  /**
   * The rows of one block, or of several that have neither further columns nor dimensions. The frame is lent: it lasts
   * until any block is next encoded or decoded.
   */
  decode(blocks: readonly Uint8Array[]): Frame<Schema> {
    const kernel = space.start();
    const table: number[] = [];
    let [length, fields, dimensions] = [0, this.fields, [] as readonly Dimension[]];
    const ends = blocks.map((block) => {
      const header = headerOf(block);
      const bytes = header.isDeflated
        ? inflateRawSync(block.subarray(header.size), { chunkSize: 2 * block.length + 64 })
        : block;
      const first = space.loadBytes(bytes);
      table.push(header.isDeflated ? first : first + header.size, header.rows, 0, 0);
      length += header.rows;
      ({ dimensions } = header);
      if (header.further.length > 0) fields = [...this.fields, ...header.further];
      return first + bytes.length;
    });
    const address = space.loadWords(table);
    const kinds = fields.map(({ type }) => kindOf(type));
    const found = kinds.map((kind, at) =>
      isAlone(at, dimensions) ? kernel.decode(kind, address, blocks.length, length) : 0,
    );
    for (const { width, places } of dimensions) {
      const members = space.loadWords(places.map((place) => kinds[place] as number));
      kernel.decodeDimension(members, width, places.length / width, address);
      for (const [at, column] of space.wordsAt(members, places.length).entries()) found[places[at] as number] = column;
    }
    const { words } = space.memory;
    if (ends.some((end, at) => words[address / 4 + 4 * at] !== end)) throw new RangeError('A stored block is damaged.');
    const vectors = fields.map(({ type }, at) => vectorAt(found[at] as number, type, length));
    return new Frame(fields, vectors, length);
  }
}

function isAlone(place: number, dimensions: readonly Dimension[]): boolean {
  return !dimensions.some(({ places }) => places.includes(place));
}
