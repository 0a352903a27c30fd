/** Random access to a file, wherever it is stored. Ranges exclude their end. */
export interface ByteSource {
  readonly size: number;
  read(start: number, end: number): Promise<Uint8Array>;
  /** A chunk's memory may be reused once the next chunk is asked for. Other comments call such chunks "lent". */
  stream(start: number, end: number): AsyncIterable<Uint8Array>;
  /** Lets the source's memory be reused. Call it once, when neither the source nor any bytes from it are in use. */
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

/** Copies each chunk, for a reader that keeps chunks or reads ahead, as Node's streams do. */
export async function* copiesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
