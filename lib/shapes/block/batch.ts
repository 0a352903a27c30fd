import type { BlockSource } from '../../contracts/job.ts';
import type { Frame } from '../frame.ts';
import type { BlockCodec } from './codec.ts';
import { headerOf } from './header.ts';

/** Where in a frame the rows of one block lie, and the file that they came from. */
export type Span = { file: BlockSource; start: number; end: number };

/** Few enough to stay in the processor's cache. */
const MOST_CELLS = 2 ** 16;

/** Decodes small blocks several at a time. Most blocks of a feed have a few rows, and cost less than a frame does. */
export class BlockBatch {
  readonly #codec: BlockCodec;
  readonly #take: (frame: Frame, spans: readonly Span[]) => void;
  #blocks: Uint8Array[] = [];
  #spans: Span[] = [];
  #rows = 0;

  constructor(codec: BlockCodec, take: (frame: Frame, spans: readonly Span[]) => void) {
    this.#codec = codec;
    this.#take = take;
  }

  add(block: Uint8Array, file: BlockSource): void {
    const { rows, further, dimensions } = headerOf(block);
    const isAlone = further.length > 0 || dimensions.length > 0;
    if (isAlone || (this.#rows + rows) * this.#codec.fields.length > MOST_CELLS) this.flush();
    this.#blocks.push(block);
    this.#spans.push({ file, start: this.#rows, end: this.#rows + rows });
    this.#rows += rows;
    if (isAlone) this.flush();
  }

  flush(): void {
    if (this.#blocks.length > 0) this.#take(this.#codec.decode(this.#blocks), this.#spans);
    this.#blocks = [];
    this.#spans = [];
    this.#rows = 0;
  }
}
