import { utf8Text } from '../formats/bytes.ts';

/** Rows of a few numbers and a few UTF-8 cells each, in flat arrays, so that millions need no object or string. */
export class PackedRows {
  numbers: Float64Array = new Float64Array(64);
  /** Cell `i`, counted over all rows, is `text[offsets[i]..offsets[i + 1]]`. */
  offsets: Uint32Array = new Uint32Array(64);
  text: Uint8Array = new Uint8Array(256);
  numberCount = 0;
  cellCount = 0;
  #textLength = 0;

  /** What `pack` made, as views of `block` where its place in memory allows. */
  static unpack(block: Uint8Array): { rows: PackedRows; note: string } {
    const { buffer, byteOffset, length } = block.byteOffset % 8 === 0 ? block : new Uint8Array(block);
    const [numberCount = 0, cellCount = 0] = new Uint32Array(buffer, byteOffset, 2);
    const rows = Object.assign(new PackedRows(), { numberCount, cellCount });
    rows.numbers = new Float64Array(buffer, byteOffset + 8, numberCount);
    rows.offsets = new Uint32Array(buffer, byteOffset + 8 + rows.numbers.byteLength, cellCount + 1);
    const textStart = 8 + rows.numbers.byteLength + rows.offsets.byteLength;
    rows.text = new Uint8Array(buffer, byteOffset + textStart, length - textStart);
    return { rows, note: utf8Text(rows.text, rows.start(cellCount), rows.text.length) };
  }

  addNumber(value: number): void {
    if (this.numberCount === this.numbers.length)
      this.numbers = moved(this.numbers, new Float64Array(this.numberCount * 2));
    this.numbers[this.numberCount++] = value;
  }

  addCell(bytes: Uint8Array, start = 0, end = bytes.length): void {
    if (this.cellCount + 1 === this.offsets.length)
      this.offsets = moved(this.offsets, new Uint32Array(this.offsets.length * 2));
    this.cellCount++;
    this.extendCell(bytes, start, end);
  }

  /** Appends to the cell added last. */
  extendCell(bytes: Uint8Array, start = 0, end = bytes.length): void {
    let length = this.#textLength;
    if (length + end - start > this.text.length)
      this.text = moved(this.text, new Uint8Array((length + end - start) * 2));
    const { text } = this;
    // Cells are short, and a view for `set` costs more than the loop.
    for (let at = start; at < end; at++) text[length++] = bytes[at] ?? 0;
    this.#textLength = length;
    this.offsets[this.cellCount] = length;
  }

  /** Adds cell `cell` of other rows. */
  copyCell(from: PackedRows, cell: number): void {
    this.addCell(from.text, from.start(cell), from.start(cell + 1));
  }

  number(index: number): number {
    return this.numbers[index] ?? Number.NaN;
  }

  start(cell: number): number {
    return this.offsets[cell] ?? 0;
  }

  bytesOf(cell: number): Uint8Array {
    return this.text.subarray(this.start(cell), this.start(cell + 1));
  }

  textOf(cell: number): string {
    return utf8Text(this.text, this.start(cell), this.start(cell + 1));
  }

  /** The rows as a block, with a note for its reader. This is then empty, and can be used again. */
  pack(note = ''): Uint8Array {
    const parts = [
      new Uint8Array(Uint32Array.of(this.numberCount, this.cellCount).buffer),
      new Uint8Array(this.numbers.buffer, 0, this.numberCount * 8),
      new Uint8Array(this.offsets.buffer, 0, (this.cellCount + 1) * 4),
      this.text.subarray(0, this.#textLength),
      Buffer.from(note),
    ];
    this.clear();
    return Buffer.concat(parts);
  }

  clear(): void {
    this.numberCount = 0;
    this.cellCount = 0;
    this.#textLength = 0;
  }
}

function moved<Values extends Float64Array | Uint32Array | Uint8Array>(from: Values, to: Values): Values {
  to.set(from);
  return to;
}
