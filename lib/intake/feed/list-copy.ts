import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants, crc32 } from 'node:zlib';
import { messageOf } from '../../contracts/errors.ts';
import type { Services } from '../../contracts/ports.ts';
import type { Segment } from './segments.ts';

const FORMAT = 1;
const WRITES_AT_ONCE = 8;
const QUICKEST = { params: { [constants.BROTLI_PARAM_QUALITY]: 0 }, chunkSize: 256 * 1024 };

export interface Index {
  /** These cover the list from its start, without gaps. A few lines after the last one may not be stored yet. */
  segments: Segment[];
  /** The CRC of the copy's last bytes, which the next request fetches again to compare. */
  overlapCrc: number;
  /** The list's ETag or Last-Modified, and its length at that time. */
  version?: string;
  length: number;
}

/**
 * A list's copy under `lists/` in the lake. It is only a cache: anything absent or damaged reads as undefined, and a
 * failed write is only logged.
 */
export class ListCopy {
  readonly #folder: string;
  readonly #services: Services;
  readonly #writes: Promise<void>[] = [];
  #stored = new Set<string>();
  #hasFailed = false;

  constructor(url: string, services: Services) {
    this.#folder = `lists/${createHash('sha256').update(url).digest('hex').slice(0, 16)}/`;
    this.#services = services;
  }

  async index(): Promise<Index | undefined> {
    try {
      const bytes = await this.#services.lake.read(`${this.#folder}index.br`);
      const stored = bytes && (JSON.parse(brotliDecompressSync(bytes).toString()) as Index & { format: number });
      if (stored?.format !== FORMAT) return undefined;
      this.#stored = new Set(stored.segments.map((segment) => this.#pathOf(segment)));
      return stored;
    } catch {
      return undefined;
    }
  }

  async read(segment: Segment): Promise<Buffer | undefined> {
    const packed = await this.#services.lake.read(this.#pathOf(segment)).catch(() => undefined);
    try {
      const bytes = packed && brotliDecompressSync(packed);
      if (bytes && crc32(bytes) === segment.crc) return bytes;
    } catch {
      // A damaged segment is treated as absent.
    }
    // Other segments may be gone too, so all are stored again when the whole list is next read.
    this.#stored.clear();
    return undefined;
  }

  /** Starts writing a segment. It waits only if too many writes are under way. */
  async add(segment: Segment, bytes: Buffer): Promise<void> {
    if (this.#stored.has(this.#pathOf(segment))) return;
    this.#writes.push(this.#write(this.#pathOf(segment), bytes));
    if (this.#writes.length >= WRITES_AT_ONCE) await this.#writes.shift();
  }

  /**
   * Writes the index. With `isFresh`, the whole list was read anew, and segments that it no longer uses are removed.
   */
  async commit(index: Index, isFresh: boolean): Promise<void> {
    const { lake } = this.#services;
    const path = `${this.#folder}index.br`;
    await Promise.all(this.#writes.splice(0));
    await this.#write(path, Buffer.from(JSON.stringify({ format: FORMAT, ...index })));
    if (!isFresh) return;
    const used = new Set([path, ...index.segments.map((segment) => this.#pathOf(segment))]);
    await this.#trying(async () =>
      lake.remove((await lake.list(this.#folder)).map((one) => one.path).filter((one) => !used.has(one))),
    );
  }

  #pathOf({ start, crc }: Segment): string {
    return `${this.#folder}${Number(start)}-${Number(crc).toString(16)}.br`;
  }

  #write(path: string, bytes: Buffer): Promise<void> {
    return this.#trying(async () =>
      this.#services.lake.write(path, [await promisify(brotliCompress)(bytes, QUICKEST)], true),
    );
  }

  async #trying(change: () => Promise<void>): Promise<void> {
    if (this.#hasFailed) return;
    await change().catch((error: unknown) => {
      this.#hasFailed = true;
      this.#services.log('Could not keep a copy of a list', { path: this.#folder, reason: messageOf(error) });
    });
  }
}
