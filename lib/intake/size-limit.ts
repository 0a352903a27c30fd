import { FileError } from '../contracts/errors.ts';
import { LIMITS } from '../contracts/limits.ts';

type Chunks = AsyncIterable<Uint8Array>;

const REFUSALS = {
  downloadBytes: 'a download. Fetch it yourself, and give it as a file',
  listBytes: 'a list. Split it over several runs',
  jsonManifestBytes: 'a JSON manifest. Put its inputs in a plain list',
};

type Limit = keyof typeof REFUSALS;

export function checkSize(size: number, limit: Limit): void {
  if (size > LIMITS[limit])
    throw new FileError(`is over ${LIMITS[limit] / 2 ** 20} MiB, the limit for ${REFUSALS[limit]}.`);
}

export async function* within(limit: Limit, chunks: Chunks): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkSize(size, limit);
    yield chunk;
  }
}

/** Reads a stream into one buffer. Each chunk is copied, since its source may reuse it. */
export async function collectWithin(limit: Limit, chunks: Chunks): Promise<Buffer> {
  const held: Buffer[] = [];
  for await (const chunk of within(limit, chunks)) held.push(Buffer.from(chunk));
  return held.length === 1 && held[0] ? held[0] : Buffer.concat(held);
}
