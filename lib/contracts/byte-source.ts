/** A file that can be read anywhere, wherever it is kept. Ranges leave out their end. */
export interface ByteSource {
  readonly size: number;
  read(start: number, end: number): Promise<Uint8Array>;
  /** A chunk is lent: it may be overwritten once the next is asked for. */
  stream(start: number, end: number): AsyncIterable<Uint8Array>;
  /** Says, once, that neither the source nor any bytes from it are in use, so that its memory can serve another. */
  release?(): void;
}

export function sourceOfBytes(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    read: async (start, end) => bytes.subarray(start, end),
    async *stream(start, end) {
      if (end > start) yield bytes.subarray(start, end);
    },
  };
}

/** Lent chunks, for a reader that keeps them or reads ahead, as Node's streams do. */
export async function* copiesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
