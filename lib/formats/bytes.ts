const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Up to this length, a loop over ASCII is quicker than a call into the runtime. */
const SHORT_TEXT = 24;

/** Appends values to a buffer that grows. `ByteReader` reads them back in the same order. */
export class ByteWriter {
  #bytes: Uint8Array;
  #view: DataView;
  #length = 0;

  constructor(capacity = 256) {
    this.#bytes = new Uint8Array(capacity);
    this.#view = new DataView(this.#bytes.buffer);
  }

  get length(): number {
    return this.#length;
  }

  byte(value: number): void {
    this.#reserve(1);
    this.#bytes[this.#length++] = value;
  }

  /** A whole number from 0 to 2^53, in seven bits a byte. */
  count(value: number): void {
    if (!(value >= 0 && value <= 2 ** 53 && Number.isInteger(value))) throw new RangeError(`${value} is not a count.`);
    this.#reserve(8);
    let rest = value;
    for (; rest > 0x7f; rest = Math.floor(rest / 128)) this.#bytes[this.#length++] = (rest & 0x7f) | 0x80;
    this.#bytes[this.#length++] = rest;
  }

  /** A whole number within ±2^53. The first byte holds the sign and six bits, since doubling would lose the last. */
  integer(value: number): void {
    if (!Number.isInteger(value)) throw new RangeError(`${value} is not an integer.`);
    const size = Math.abs(value);
    this.byte((size & 0x3f) | (value < 0 ? 0x40 : 0) | (size > 0x3f ? 0x80 : 0));
    if (size > 0x3f) this.count(Math.floor(size / 64));
  }

  real(value: number): void {
    this.#reserve(8);
    // NaN has many bit patterns, and the same values must give the same bytes.
    if (Number.isNaN(value)) this.#view.setBigUint64(this.#length, 0x7ff8_0000_0000_0000n, true);
    else this.#view.setFloat64(this.#length, value, true);
    this.#length += 8;
  }

  /** UTF-8, after its length. */
  text(value: string): void {
    if (value.length > SHORT_TEXT || !this.#ascii(value)) this.bytes(encoder.encode(value));
  }

  /** Bytes, after their length. */
  bytes(value: Uint8Array): void {
    this.count(value.length);
    this.raw(value);
  }

  /** Bytes alone: the reader must know how many. */
  raw(value: Uint8Array): void {
    this.#reserve(value.length);
    this.#bytes.set(value, this.#length);
    this.#length += value.length;
  }

  clear(): void {
    this.#length = 0;
  }

  /** A copy of what was written. The writer is then empty, and can be used again. */
  finish(): Uint8Array {
    const written = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    return written;
  }

  /** As `finish`, with `rest` after what was written. A short result shares Node's pool, which is quicker to get. */
  finishWith(rest: Uint8Array): Uint8Array {
    const all = Buffer.allocUnsafe(this.#length + rest.length);
    if (this.#length > SHORT_TEXT) all.set(this.#bytes.subarray(0, this.#length));
    else for (let at = 0; at < this.#length; at++) all[at] = this.#bytes[at] as number;
    all.set(rest, this.#length);
    this.#length = 0;
    return all;
  }

  #ascii(value: string): boolean {
    this.#reserve(value.length + 1);
    const bytes = this.#bytes;
    let at = this.#length;
    bytes[at++] = value.length;
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      if (code > 0x7f) return false;
      bytes[at++] = code;
    }
    this.#length = at;
    return true;
  }

  #reserve(more: number): void {
    if (this.#length + more <= this.#bytes.length) return;
    const grown = new Uint8Array(Math.max(this.#length + more, this.#bytes.length * 2));
    grown.set(this.#bytes);
    this.#bytes = grown;
    this.#view = new DataView(grown.buffer);
  }
}

/** Reads what a `ByteWriter` wrote. Reading past the end throws. */
export class ByteReader {
  readonly #bytes: Uint8Array;
  #view: DataView | undefined;
  #at: number;

  constructor(bytes: Uint8Array, start = 0) {
    this.#bytes = bytes;
    this.#at = start;
  }

  get position(): number {
    return this.#at;
  }

  get done(): boolean {
    return this.#at >= this.#bytes.length;
  }

  byte(): number {
    return this.#bytes[this.#advance(1)] as number;
  }

  count(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let scale = 128; byte > 0x7f; scale *= 128) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  integer(): number {
    const first = this.byte();
    const size = (first & 0x3f) + (first & 0x80 ? this.count() * 64 : 0);
    return first & 0x40 ? -size : size;
  }

  real(): number {
    this.#view ??= new DataView(this.#bytes.buffer, this.#bytes.byteOffset, this.#bytes.length);
    return this.#view.getFloat64(this.#advance(8), true);
  }

  text(): string {
    return utf8Text(this.#bytes, this.#advance(this.count()), this.#at);
  }

  /** A view, not a copy. */
  bytes(): Uint8Array {
    return this.raw(this.count());
  }

  raw(length: number): Uint8Array {
    return this.#bytes.subarray(this.#advance(length), this.#at);
  }

  #advance(length: number): number {
    const start = this.#at;
    this.#at += length;
    if (this.#at > this.#bytes.length) throw new RangeError('A stored block ends too early.');
    return start;
  }
}

/** Decodes UTF-8, with replacement characters for what is not. */
export function utf8Text(bytes: Uint8Array, start: number, end: number): string {
  let text = '';
  for (let at = start; at < end; at++) {
    const code = bytes[at] as number;
    // Longer strings joined a letter at a time become ropes, which are slow as keys.
    if (code > 0x7f || end - start > 12) return decoder.decode(bytes.subarray(start, end));
    text += String.fromCharCode(code);
  }
  return text;
}

/** The same memory with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
